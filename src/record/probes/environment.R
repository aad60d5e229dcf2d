# Tells the system, and the version of each package that has been loaded.
function(imported) {
  names <- Filter(function(name) !identical(utils::packageDescription(name)$Priority, "base"), loadedNamespaces())
  versions <- lapply(stats::setNames(nm = names), function(name) unname(getNamespaceVersion(name)))
  list(
    system = Sys.info()[["sysname"]],
    processor = Sys.info()[["machine"]],
    packages = c(versions, R = as.character(getRversion())),
    imported = as.list(sort(intersect(names, unlist(imported))))
  )
}
