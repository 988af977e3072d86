package record

// CRC is CRC-CCITT from 0xFFFF, which guards the files of ISHNE and SCP-ECG.
func CRC(data []byte) uint16 {
	sum := uint16(0xffff)
	for _, b := range data {
		sum ^= uint16(b) << 8
		for range 8 {
			sum = sum<<1 ^ 0x1021*(sum>>15)
		}
	}
	return sum
}
