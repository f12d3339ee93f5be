package diskcache

import "os"

// Has reports whether there is a file for k, without reading or checking it.
func (s *Store) Has(k Key) bool {
	_, err := os.Stat(s.path(k))
	return err == nil
}

// Delete removes k's entry, if it can.
func (s *Store) Delete(k Key) { _ = os.Remove(s.path(k)) }
