// Package deliverytest holds the tests that load assets through every kind of source.
package deliverytest
