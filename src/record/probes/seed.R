# Seeds R's generator.
function(seeding) {
  set.seed(seeding$seed)
  NULL
}
