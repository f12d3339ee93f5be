// Package reloadtest holds only tests: hot reload from end to end, through a
// real manager on the real file system, with each way of watching.
//
// LARDER_SOAK, a duration such as 20m, sets how long the soak test runs, and
// gives the branch switch its full size on every backend.
package reloadtest
