// Package memo remembers the results of costly work.
package memo

import "sync"

// Map holds a value for each key. Its zero value is empty, and it is safe for concurrent use.
type Map[K comparable, V any] struct {
	mu     sync.Mutex
	values map[K]V
}

// Get returns the key's value, made by compute if there is none yet. A failure,
// such as a cancelled run, is not remembered. Two goroutines may both compute a
// value, so that neither ever waits for the other.
func (m *Map[K, V]) Get(key K, compute func() (V, error)) (V, error) {
	m.mu.Lock()
	value, ok := m.values[key]
	m.mu.Unlock()
	if ok {
		return value, nil
	}
	value, err := compute()
	if err != nil {
		return value, err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.values == nil {
		m.values = map[K]V{}
	}
	m.values[key] = value
	return value, nil
}
