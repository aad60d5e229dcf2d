# Seeds R's generator.
function(seed) {
  set.seed(seed)
  NULL
}
