// Package addressspace keeps Starlark from using up a limited address space.
//
// When it is initialised, Starlark reserves 4 GiB of addresses to make integers
// faster, and logs a line if it cannot. Under ulimit -v, which batch systems set,
// every command would thus print that line or lose 4 GiB of its limit. So if there
// is a limit, this package makes the reservation fail, and drops the line.
//
// Go initialises packages in the order of their import paths, once their imports
// are ready. This one comes before go.starlark.net as long as it imports nothing
// that Starlark does not.
package addressspace

// Restore undoes this package's changes to the process. The init function of a
// package that imports Starlark must call it.
var Restore = func() {}
