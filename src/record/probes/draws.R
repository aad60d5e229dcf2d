# Tells whether the case may have drawn from the generator that seed.R has seeded.
function(seed) {
  now <- globalenv()$.Random.seed
  # What a forked process has drawn cannot be seen from here.
  if (is.null(now) || isNamespaceLoaded("parallel")) return(TRUE)
  on.exit(assign(".Random.seed", now, globalenv()))
  set.seed(seed)
  !identical(now, globalenv()$.Random.seed)
}
