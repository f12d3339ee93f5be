//go:build !windows

package platform

// UnderWine reports whether Wine stands in for Windows.
func UnderWine() bool { return false }

func isInTheWay(error) bool { return false }
