// Package winfile reads files on Windows without getting in the way of the programs that write them. It
// is empty on other systems.
//
// Windows has three rules that Unix lacks. An open fails unless every other handle to the file shares
// the access that it asks for, and it shares theirs. MoveFileEx cannot replace a file that has any handle.
// A folder cannot be renamed while there is a handle below it. So this package offers, from the least
// hindrance to the most: Query, which takes no handle; OpenBrief, whose handle makes a writer wait where
// it would fail; and Open, whose handle shares all that can be shared.
package winfile
