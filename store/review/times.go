package review

import (
	"encoding/base64"
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
)

// times are whole milliseconds in order. They are stored as the changes from one
// interval to the next, which for most beats take one byte.
type times []time.Duration

func storeTimes(all []time.Duration) times {
	var t times
	for _, at := range all {
		t = append(t, toMilliseconds(at).duration())
	}
	slices.Sort(t)
	return slices.Compact(t)
}

func peaksOf(beats []ecg.Beat) times {
	peaks := make([]time.Duration, len(beats))
	for i, b := range beats {
		peaks[i] = b.Peak
	}
	return storeTimes(peaks)
}

// MarshalText writes signed varints in base 64.
func (t times) MarshalText() ([]byte, error) {
	var data []byte
	var last, interval int64
	for _, at := range t {
		next := at.Milliseconds() - last
		data, last, interval = binary.AppendVarint(data, next-interval), last+next, next
	}
	return base64.StdEncoding.AppendEncode(nil, data), nil
}

// UnmarshalText reads what MarshalText wrote.
func (t *times) UnmarshalText(text []byte) error {
	const latest = math.MaxInt64 / int64(time.Millisecond)
	data, err := base64.StdEncoding.AppendDecode(nil, text)
	var last, interval int64
	for *t = nil; err == nil && len(data) > 0; {
		change, n := binary.Varint(data)
		if interval += change; n <= 0 || interval < 0 || interval > latest-last {
			return errors.New("its times are out of order")
		}
		last, data = last+interval, data[n:]
		*t = append(*t, milliseconds(last).duration())
	}
	return err
}

// nearest returns the position of the time that means the same beat as at, or -1.
func (t times) nearest(at time.Duration) int {
	i, _ := slices.BinarySearch(t, at)
	if i == len(t) || i > 0 && at-t[i-1] < t[i]-at {
		i--
	}
	if i < 0 || (t[i]-at).Abs() > sameBeat {
		return -1
	}
	return i
}

// without leaves out the times that mean a beat of other.
func (t times) without(other times) times {
	return filter(t, func(at time.Duration) bool { return other.nearest(at) < 0 })
}

// drop is [times.without] in place, and quick where there is little to leave out.
func (t times) drop(other times) times {
	if !slices.ContainsFunc(other, func(at time.Duration) bool { return t.nearest(at) >= 0 }) {
		return t
	}
	return slices.DeleteFunc(t, func(at time.Duration) bool { return other.nearest(at) >= 0 })
}

// insert adds times in place.
func (t times) insert(other times) times {
	if len(other) == 1 {
		i, _ := slices.BinarySearch(t, other[0])
		return slices.Insert(t, i, other[0])
	}
	if t = append(t, other...); len(other) > 0 {
		slices.Sort(t)
	}
	return t
}
