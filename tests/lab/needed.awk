# Prints Debian's essential packages, those that `wanted` names, and all that they depend on.
# Each line of input is a package from dpkg-query: status, name, essential, provides, depends.
BEGIN { FS = "\t" }

$1 == "installed" {
  gsub(/ |\([^)]*\)|:any/, "", $4)
  gsub(/ |\([^)]*\)|:any/, "", $5)
  depends[$2] = $5
  provider[$2] = $2
  for (n = split($4, provided, ","); n > 0; n--) if (!(provided[n] in provider)) provider[provided[n]] = $2
  if ($3 == "yes") wanted = wanted "," $2
}

END { add(wanted) }

# Of a dependency such as `a|b`, takes the first that is installed.
function add(list,    dependencies, choices, count, d, c, package) {
  for (d = split(list, dependencies, ","); d > 0; d--) {
    count = split(dependencies[d], choices, "|")
    for (c = 1; c <= count && !(choices[c] in provider); c++) continue
    if (c > count) continue
    package = provider[choices[c]]
    if (is_added[package]++) continue
    print package
    add(depends[package])
  }
}
