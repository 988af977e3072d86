package store_test

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	"holterm/store"
)

// pack lays out numbers of fixed size and strings, low byte first.
func pack(values ...any) []byte { return packIn(binary.LittleEndian, values...) }

func packIn(order binary.ByteOrder, values ...any) (data []byte) {
	for _, v := range values {
		if text, ok := v.(string); ok {
			v = []byte(text)
		}
		var err error
		if data, err = binary.Append(data, order, v); err != nil {
			panic(err)
		}
	}
	return data
}

func packBits(bits string) []byte {
	data := make([]byte, (len(bits)+7)/8)
	for i, bit := range []byte(bits) {
		data[i/8] |= (bit - '0') << (7 - i%8)
	}
	return data
}

// scpFile has the leads I and V5 at 500 Hz and 5 µV a count, written from EN 1064.
type scpFile struct {
	coding               string // "", "default", "custom" or "long-term"
	differences, bimodal byte
	subtracted           bool
}

func (f scpFile) stream(counts []int32) []byte {
	var plain []byte
	var bits strings.Builder
	for i, v := range counts {
		if f.differences == 1 && i >= 1 {
			v -= counts[i-1]
		} else if f.differences == 2 && i >= 2 {
			v -= 2*counts[i-1] - counts[i-2]
		}
		plain = append(plain, pack(int16(v))...)
		switch size := max(v, -v); {
		case v == 0:
			bits.WriteString("0")
		case f.coding == "custom" && v == 7:
			bits.WriteString("110")
		case f.coding == "custom": // to the second table, 12 bits there, and back
			fmt.Fprintf(&bits, "10"+"01%012b"+"1", v&0xfff)
		case size <= 8:
			fmt.Fprintf(&bits, "%s0%d", strings.Repeat("1", int(size)), uint32(v)>>31)
		case size < 128:
			fmt.Fprintf(&bits, "1111111110%08b", uint8(v))
		default:
			fmt.Fprintf(&bits, "1111111111%016b", uint16(v))
		}
	}
	if f.coding == "" {
		return plain
	}
	return packBits(bits.String())
}

func (f scpFile) encode(one, two []int32) []byte {
	waveforms := func(nanovolts uint16, flag byte, a, b []int32) []byte {
		return pack(nanovolts, uint16(2000), f.differences, flag, uint16(len(f.stream(a))), uint16(len(f.stream(b))), f.stream(a), f.stream(b))
	}
	var sections [13][]byte
	sections[1] = pack("\x00\x05\x00Zo\xeb\x00\x00", "\x04\x03\x00\x3d\x00\x01", "\x08\x01\x00\x02", "\xff\x00\x00")
	code := func(prefixBits, allBits, mode byte, value int16, reversed uint32) []byte {
		return pack(prefixBits, allBits, mode, value, reversed)
	}
	sections[2] = map[string][]byte{"default": pack(uint16(19999)), "custom": pack(uint16(2),
		uint16(3), code(1, 1, 1, 0, 0), code(2, 2, 0, 2, 0b01), code(3, 3, 1, 7, 0b011),
		uint16(2), code(2, 14, 1, 0, 0b10), code(1, 1, 0, 1, 1))}[f.coding]
	flags := byte(0x14)
	if f.subtracted {
		// The beat has 50 samples in steps twice as large, its 20th is the fiducial, and its 5th to 45th are subtracted.
		flags, one, two = flags|1, slices.Clone(one), slices.Clone(two)
		sections[4] = pack(uint16(100), uint16(20), uint16(3))
		for i, fiducial := range []uint32{30, 100, 170} {
			sections[4] = append(sections[4], pack(uint16(i%2), fiducial-15, fiducial, fiducial+25)...)
			for n := 5; n <= 45 && i%2 == 0; n++ {
				one[int(fiducial)-20+n-1] -= 2 * wave(50, 4)[n-1]
				two[int(fiducial)-20+n-1] -= 2 * wave(50, 5)[n-1]
			}
		}
		sections[5] = waveforms(10_000, 0, wave(50, 4), wave(50, 5))
	}
	sections[3] = pack(byte(2), flags, uint32(1), uint32(len(one)), byte(1), uint32(1), uint32(len(two)), byte(7))
	if sections[6] = waveforms(5000, f.bimodal, one, two); f.coding == "long-term" {
		sections[6], sections[12] = nil, pack(uint32(500), byte(2), uint32(len(one)), byte(4), make([]byte, 60), "\x01\x88\x13\x00\x07\x88\x13\x00", interleave(one, two))
	}

	const pointerBytes = 16 + 10*len(sections)
	pointers, body := pack(uint16(0), uint32(pointerBytes), uint32(7)), []byte(nil)
	for id, content := range sections[1:] {
		pointers = append(pointers, pack(uint16(id+1), uint32(16+len(content)), uint32(7+pointerBytes+len(body)))...)
		body = append(body, pack(uint16(0), uint16(id+1), uint32(16+len(content)), "\x14\x14\x00\x00\x00\x00\x00\x00", content)...)
	}
	data := pack(uint32(6+pointerBytes+len(body)), uint32(0), uint32(pointerBytes), "\x14\x14SCPECG", pointers, body)
	sum := uint16(0xffff)
	for _, b := range data {
		x := sum>>8 ^ uint16(b)
		x ^= x >> 4
		sum = sum<<8 ^ x<<12 ^ x<<5 ^ x
	}
	return pack(sum, data)
}

func everySCPFile() (all []scpFile) {
	for _, coding := range []string{"", "default", "custom"} {
		for differences := range byte(3) {
			all = append(all, scpFile{coding: coding, differences: differences}, scpFile{coding: coding, differences: differences, subtracted: true})
		}
	}
	return append(all, scpFile{coding: "long-term"})
}

func TestSCPInEveryCoding(t *testing.T) {
	for _, f := range everySCPFile() {
		t.Run(fmt.Sprint(f), func(t *testing.T) {
			rec := openIn(t, files{"r": f.encode(wave(300, 0), wave(300, 1))}, "r", store.Options{})
			for i, lead := range readAll(t, rec) {
				expectCounts(t, lead, wave(300, i), 5)
			}
			if want := (store.Patient{Name: "Zoë", Age: 61, Sex: "F"}); outline(rec) != "I/uV V5/uV: I V5, 500 Hz, 300" || rec.Patient != want {
				t.Errorf("got %s of %+v", outline(rec), rec.Patient)
			}
			expectWarning(t, rec.Warnings, "")
		})
	}
}

func expectRefusal(t *testing.T, data []byte, want string) {
	t.Helper()
	_, err := store.OpenIn(files{"r": data}, "r", store.Options{})
	if err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "r") || !strings.Contains(err.Error(), "; ") {
		t.Errorf("got %v, want %q and a next step", err, want)
	}
}

func TestSCPThatCannotBeTrusted(t *testing.T) {
	one, two := wave(300, 0), wave(300, 1)
	expectRefusal(t, scpFile{bimodal: 1}.encode(one, two), "bimodal compression")
	whole := scpFile{coding: "default"}.encode(one, two)
	expectRefusal(t, whole[:len(whole)-200], "section 6")
	for count, want := range map[uint32]string{900: "of 900 samples", 1 << 31: "limit of 67 million"} {
		expectRefusal(t, []byte(strings.Replace(string(whole), string(pack(uint32(300))), string(pack(count)), 1)), want)
	}
	whole[0]++
	expectWarning(t, openIn(t, files{"r": whole}, "r", store.Options{}).Warnings, "checksum")
}

func TestAFingerprintOutlastsACorrectedName(t *testing.T) {
	fingerprint := func(data string) string {
		text, err := openIn(t, files{"r": []byte(data)}, "r", store.Options{}).Fingerprint()
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	const stored = "848bd65db8b6b26f4afeab9e71042e04" // in reviews, so it must never change
	data := string(scpFile{}.encode(wave(300, 0), wave(300, 1)))
	if first, renamed := fingerprint(data), fingerprint(strings.Replace(data, "Zo", "Jo", 1)); first != stored || renamed != stored {
		t.Errorf("got %s and %s, want %s", first, renamed, stored)
	}
	if fingerprint(string(scpFile{}.encode(wave(300, 0), wave(300, 2)))) == stored {
		t.Error("other samples give the same fingerprint")
	}
}

func fuzzFile(f *testing.F, seeds ...[]byte) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) { exercise(t, files{"r": data}, "r", store.Options{}) })
}

func FuzzSCP(f *testing.F) {
	one, two := wave(200, 0), wave(200, 1)
	fuzzFile(f, scpFile{coding: "long-term"}.encode(one, two), scpFile{}.encode(one, two), scpFile{"default", 2, 0, true}.encode(one, two), scpFile{"custom", 1, 0, true}.encode(one, two))
}
