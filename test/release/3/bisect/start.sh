# Version "a" is the echo kernel, and any other is the faulty one. $3 is the repository.
if [ "$1" = a ]; then exec node "$3/bin/golden.js" serve --echo -f "$2"; fi
exec node "$3/test/kernels/faulty.js" "$2"
