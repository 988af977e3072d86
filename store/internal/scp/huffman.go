package scp

import "errors"

// entry is one code of a Huffman table.
type entry struct {
	// extraBits follow the prefix, and hold a signed number to add to value.
	extraBits int
	value     int16
	// switches makes value the number, from 1, of the table to go on with.
	switches bool
}

// table maps prefixes to entries. A prefix has a 1 ahead of its first bit, which tells its length.
type table map[uint64]entry

// tables is nil where samples are stored as plain 16-bit numbers.
type tables []table

const (
	defaultTables = 19999
	maxPrefixBits = 32
	maxEntries    = 1 << 17
)

// defaultTable codes ±n, up to 8, as n ones, a zero and the sign. Two longer prefixes lead to 8 and 16 bits.
func defaultTable() table {
	t := table{0b1_0: {}, 0b1_1111111110: {extraBits: 8}, 0b1_1111111111: {extraBits: 16}}
	for n := int16(1); n <= 8; n++ {
		prefix := (uint64(1)<<(n+1) - 1) << 2
		t[prefix], t[prefix|1] = entry{value: n}, entry{value: -n}
	}
	return t
}

var errTables = errors.New("its Huffman tables are damaged")

func parseTables(section []byte) (all tables, err error) {
	if len(section) < 2 {
		return nil, nil
	}
	count, rest := le.Uint16(section), section[2:]
	if count == defaultTables {
		return tables{defaultTable()}, nil
	}
	const entryBytes = 9
	if len(rest) > maxEntries*entryBytes {
		return nil, errTables
	}
	for range count {
		if len(rest) < 2 || len(rest) < 2+entryBytes*int(le.Uint16(rest)) {
			return nil, errTables
		}
		t, entries := table{}, le.Uint16(rest)
		for rest = rest[2:]; entries > 0; entries, rest = entries-1, rest[entryBytes:] {
			prefixBits, allBits := int(rest[0]), int(rest[1])
			e := entry{extraBits: allBits - prefixBits, switches: rest[2] == 0, value: int16(le.Uint16(rest[3:]))}
			if prefixBits > maxPrefixBits || e.extraBits < 0 || e.extraBits > 32 || allBits == 0 || e.switches && (e.value < 1 || int(e.value) > int(count)) {
				return nil, errTables
			}
			prefix := uint64(1)
			for bit := range prefixBits { // the file has the first bit lowest
				prefix = prefix<<1 | uint64(le.Uint32(rest[5:])>>bit&1)
			}
			t[prefix] = e
		}
		all = append(all, t)
	}
	return all, nil
}

// decode gives count values, or as many as the stream holds.
func (all tables) decode(stream []byte, count int64) (values []int16, err error) {
	if all == nil {
		for i := range min(count, int64(len(stream)/2)) {
			values = append(values, int16(le.Uint16(stream[2*i:])))
		}
		return values, nil
	}
	bit := func(at int) uint64 { return uint64(stream[at/8] >> (7 - at%8) & 1) }
	current, prefix, end := all[0], uint64(1), 8*len(stream)
	for at := 0; int64(len(values)) < count; {
		e, found := current[prefix]
		switch {
		case at+e.extraBits > end, !found && at == end:
			return values, nil
		case !found && prefix>>maxPrefixBits != 0:
			return nil, errors.New("its data hold a code that no Huffman table has")
		case !found:
			prefix, at = prefix<<1|bit(at), at+1
			continue
		}
		var extra uint64
		for range e.extraBits {
			extra, at = extra<<1|bit(at), at+1
		}
		if prefix = 1; e.switches {
			current = all[e.value-1]
		} else {
			unused := 64 - e.extraBits
			values = append(values, e.value+int16(int64(extra<<unused)>>unused))
		}
	}
	return values, nil
}
