package store_test

import (
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"

	"holterm/analysis/ecg"
	"holterm/store"
)

var eightLeads = strings.Fields("I II V1 V2 V3 V4 V5 V6")

func listed(counts []int32) string { return strings.Trim(fmt.Sprint(counts), "[]") }

func int16Bytes(counts []int32) (data []byte) {
	for _, count := range counts {
		data = binary.LittleEndian.AppendUint16(data, uint16(count))
	}
	return data
}

// The XML files have wave(n, i) as their ith lead, at 500 Hz and 5 µV a count.

func encodeAECG(n int) string {
	text := `<!-- <RestingECG> --><v3:AnnotatedECG xmlns:v3="urn:hl7-org:v3"><componentOf><trialSubject><subjectDemographicPerson>
<name><given>Zoë</given><family>A &amp; B</family></name></subjectDemographicPerson></trialSubject></componentOf>
<component><series><code code="RHYTHM"/><effectiveTime><low value="20210302235930"/></effectiveTime><component><sequenceSet><component><sequence>
<code code="TIME_RELATIVE"/><value><head value="0" unit="s"/><increment value="2" unit="ms"/></value></sequence></component>`
	for i, name := range eightLeads {
		counts := wave(n, i)
		for j := range counts {
			counts[j] -= 200
		}
		text += fmt.Sprintf(`<component><sequence><code code="MDC_ECG_LEAD_%s"/><value><origin value="1" unit="mV"/><scale value="5" unit="uV"/>
<digits>%s</digits></value></sequence></component>`, name, listed(counts))
	}
	return text + `</sequenceSet></component><subjectOf><annotationSet><component><annotation><code code="MDC_ECG_RHY"/><value code="MDC_ECG_RHY_ATR_FIB"/>
<support><supportingROI><component><boundary><code code="TIME_ABSOLUTE"/><value><low value="20210302235930.1"/><high value="20210302235930.3"/></value>
</boundary></component></supportingROI></support></annotation></component></annotationSet></subjectOf></series></component></v3:AnnotatedECG>`
}

func encodeMUSE(n int) string {
	text := `<!DOCTYPE RestingECG SYSTEM "restecg.dtd"><RestingECG><PatientDemographics><PatientLastName>A &amp; B</PatientLastName><PatientFirstName>&#x14;Zoë</PatientFirstName>
</PatientDemographics><TestDemographics><AcquisitionTime>23:59:30</AcquisitionTime><AcquisitionDate>03-02-2021</AcquisitionDate></TestDemographics>
<Waveform><WaveformType>Rhythm</WaveformType><SampleBase>50</SampleBase><SampleExponent>1</SampleExponent>`
	for i, name := range eightLeads {
		data := int16Bytes(wave(n, i))
		encoded := base64.StdEncoding.EncodeToString(data)
		text += fmt.Sprintf(`<LeadData><LeadAmplitudeUnitsPerBit>5,0</LeadAmplitudeUnitsPerBit><LeadAmplitudeUnits>MICROVOLTS</LeadAmplitudeUnits><LeadID>%s</LeadID>
<LeadDataCRC32>%d</LeadDataCRC32><WaveFormData>%s</WaveFormData></LeadData>`, name, crc32.ChecksumIEEE(data), encoded[:8]+"\r\n\t"+encoded[8:])
	}
	return text + "</Waveform></RestingECG>"
}

// xliChunk uses none of LZW's phrases, which the real files test.
func xliChunk(counts []int32) []byte {
	miss := func(n int) int32 { return 2*counts[n-1] - counts[n-2] - counts[n] }
	words := slices.Clone(counts)
	for n := 2; n < len(counts)-1; n++ {
		words[n] = miss(n+1) + 64
	}
	var high, low string
	for _, word := range words {
		high, low = high+fmt.Sprintf("%010b", uint8(word>>8)), low+fmt.Sprintf("%010b", uint8(word))
	}
	codes := packBits(high + low + "1111111111")
	return pack(uint32(len(codes)), uint16(1), int16(miss(2)), codes)
}

func encodePhilips(n int, storage string) string {
	var samples []byte
	for i := range eightLeads {
		samples = append(samples, map[string][]byte{"Plain": []byte(listed(wave(n, i)) + "\n"), "Base64": int16Bytes(wave(n, i)), "XLI": xliChunk(wave(n, i))}[storage]...)
	}
	if storage != "Plain" {
		samples, storage = base64.StdEncoding.AppendEncode(nil, samples), strings.Replace(storage, "XLI", `Base64" compression="XLI`, 1)
	}
	return fmt.Sprintf(`<restingecgdata><dataacquisition date="2021-03-02" time="23:59:30"/><patient><generalpatientdata><name><lastname>A &amp; B</lastname>
<firstname>Zoë</firstname></name></generalpatientdata></patient><waveforms><parsedwaveforms dataencoding="%s" numberofleads="8" leadlabels="%s"
durationperchannel="%d" samplespersecond="500" resolution="5">%s</parsedwaveforms></waveforms></restingecgdata>`, storage, strings.Join(eightLeads, " "), 2*n, samples)
}

func everyXML(n int) []string {
	return []string{encodeAECG(n), encodeMUSE(n), encodePhilips(n, "Plain"), encodePhilips(n, "Base64"), encodePhilips(n, "XLI")}
}

func TestXMLOfEightLeadsGivesTwelveInAnyEncoding(t *testing.T) {
	const n = 200
	for _, text := range everyXML(n) {
		roman, _ := charmap.Macintosh.NewEncoder().String(`<?xml version="1.0" encoding="macintosh"?>` + text)
		for _, data := range [][]byte{
			[]byte(text), []byte("\uFEFF<?xml version=\"1.0\" encoding=\"utf-16\"?>\n" + text), []byte(roman),
			encodeUTF16("\uFEFF"+text, binary.LittleEndian), encodeUTF16("\uFEFF"+text, binary.BigEndian), encodeUTF16(text, binary.BigEndian),
		} {
			rec := openIn(t, files{"r": data}, "r", store.Options{})
			if leadNames(rec) != "I II V1 V2 V3 V4 V5 V6 III aVR aVL aVF" || rec.Layout().RateHz != 500 || rec.Patient.Name != "Zoë A & B" ||
				rec.Start.Format(time.DateTime) != "2021-03-02 23:59:30" || len(rec.Warnings) > 0 {
				t.Fatalf("%.60q gives %s of %s, starting %v, and %q", data, outline(rec), rec.Patient.Name, rec.Start, rec.Warnings)
			}
			leads, i, ii := readAll(t, rec), wave(n, 0), wave(n, 1)
			expectCounts(t, leads[7], wave(n, 7), 5)
			for j, twice := range [][2]int32{{-2, 2}, {-1, -1}, {2, -1}, {-1, 2}} {
				want := make([]int32, n)
				for k := range want {
					want[k] = twice[0]*i[k] + twice[1]*ii[k]
				}
				expectCounts(t, leads[8+j], want, 2.5)
			}
		}
	}
	notes, err := openIn(t, files{"r": []byte(encodeAECG(n))}, "r", store.Options{}).Notes()
	if want := (ecg.Note{Span: ecg.Span{Start: 100 * time.Millisecond, End: 300 * time.Millisecond}, Text: "RHY ATR FIB"}); err != nil || !slices.Equal(notes, []ecg.Note{want}) {
		t.Errorf("got %v, %v", notes, err)
	}
}

func TestXMLThatCannotBeTrusted(t *testing.T) {
	aecg, muse := encodeAECG(20), encodeMUSE(20)
	for text, want := range map[string]string{
		`<!DOCTYPE a [<!ENTITY x SYSTEM "other.txt">]>` + strings.Replace(aecg, "Zoë", "&x;", 1):      "entity &x;",
		`<!DOCTYPE a [<!ENTITY x "y"><!ENTITY z "&x;&x;">]>` + strings.Replace(aecg, "Zoë", "&z;", 1): "entity &z;",
		"<AnnotatedECG>" + strings.Repeat("<a>", 200):                                                 "limit of 100",
		"<AnnotatedECG>" + strings.Repeat("<a/>", 1<<20):                                              "tags and attributes",
		aecg[:len(aecg)/2]: "truncated",
		strings.Replace(aecg, "<digits>", "<digits>x", 1):                                                         "lead I: ",
		strings.Replace(aecg, `value="2" unit="ms"`, "", 1):                                                       "time between its samples",
		strings.Replace(muse, ">Rhythm<", ">Median<", 1):                                                          "no rhythm samples",
		strings.Replace(encodePhilips(20, "XLI"), `"XLI"`, `"Huffman"`, 1):                                        "Huffman, which is not read",
		strings.Replace(encodePhilips(20, "XLI"), `durationperchannel="40"`, `durationperchannel="20"`, 1):        "does not unpack to the 10 samples",
		strings.Replace(encodePhilips(20, "XLI"), `durationperchannel="40"`, `durationperchannel="999999999"`, 1): "limit of 67 million",
	} {
		expectRefusal(t, []byte(text), want)
	}
	muse = strings.Replace(muse, "<WaveFormData>", "<WaveFormData>AAAAAAAA", 1)
	expectWarning(t, openIn(t, files{"r": []byte(muse)}, "r", store.Options{}).Warnings, "checksum of lead I ")
}

func FuzzXML(f *testing.F) {
	var seeds [][]byte
	for _, text := range everyXML(6) {
		seeds = append(seeds, []byte(text))
	}
	fuzzFile(f, seeds...)
}
