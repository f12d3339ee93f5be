// Package alarm keeps one alarm for each of many keys, with one timer for all that ring together.
package alarm

import "time"

// Backoff returns how long to wait before trying again after so many retries.
func Backoff(retries uint8) time.Duration {
	return min(100*time.Millisecond<<min(retries, 16), 30*time.Second)
}

// A Clock is guarded by its user's lock. The zero Clock needs only Ring.
type Clock[K comparable] struct {
	// Ring is called from a timer, with no lock held. It takes the user's lock and
	// ranges over due, and may let the lock go between two keys.
	Ring func(due func(yield func(K) bool))

	epoch time.Time
	at    map[K]*moment[K]
	times map[time.Duration]*moment[K]
}

type moment[K comparable] struct {
	when  time.Duration // since epoch
	keys  map[K]bool
	timer *time.Timer
}

// Set makes key's alarm ring at the first multiple of grain, if not 0, from when on.
func (c *Clock[K]) Set(key K, when time.Time, grain time.Duration) {
	if c.Cancel(key); c.at == nil {
		c.epoch, c.at, c.times = time.Now(), map[K]*moment[K]{}, map[time.Duration]*moment[K]{}
	}
	offset := when.Sub(c.epoch)
	if grain > 0 {
		offset = (offset + grain - 1).Truncate(grain)
	}
	m := c.times[offset]
	if m == nil {
		m = &moment[K]{when: offset, keys: map[K]bool{}}
		m.timer = time.AfterFunc(time.Until(c.epoch.Add(offset)), func() { c.Ring(c.keysOf(m)) })
		c.times[offset] = m
	}
	c.at[key], m.keys[key] = m, true
}

// Cancel drops key's alarm, if it has one.
func (c *Clock[K]) Cancel(key K) {
	m := c.at[key]
	if m == nil {
		return
	}
	delete(c.at, key)
	if delete(m.keys, key); len(m.keys) == 0 {
		m.timer.Stop()
		delete(c.times, m.when)
	}
}

func (c *Clock[K]) keysOf(m *moment[K]) func(func(K) bool) {
	return func(yield func(K) bool) {
		for len(m.keys) > 0 { // a key that comes meanwhile may be passed over once
			for key := range m.keys {
				if c.Cancel(key); !yield(key) {
					return
				}
			}
		}
	}
}
