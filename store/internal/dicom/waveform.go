package dicom

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"holterm/store/internal/lead"
	"holterm/store/internal/record"
	"holterm/store/internal/strip"
)

const (
	tagGroupOffsetMS tag = 0x00181068
	tagOriginality   tag = 0x003a0004
	tagChannelCount  tag = 0x003a0005
	tagSampleCount   tag = 0x003a0010
	tagRate          tag = 0x003a001a
	tagGroupLabel    tag = 0x003a0020
	tagChannels      tag = 0x003a0200
	tagChannelLabel  tag = 0x003a0203
	tagSource        tag = 0x003a0208
	tagSensitivity   tag = 0x003a0210
	tagUnit          tag = 0x003a0211
	tagCorrection    tag = 0x003a0212
	tagBaseline      tag = 0x003a0213
	tagChannelOffset tag = 0x003a0218
	tagGroups        tag = 0x54000100
	tagBits          tag = 0x54001004
	tagNumberKind    tag = 0x54001006
	tagPadding       tag = 0x5400100a
	tagSamples       tag = 0x54001010
)

// group is a multiplex group: channels that were sampled together.
type group struct {
	dataset
	number               int // from 1, as annotations refer to it
	rateHz, startSeconds float64
}

var medianLabel = regexp.MustCompile(`(?i)median|averag|repres|template|^beat`)

// rhythmGroups leaves out median beats, which are labelled so, or derived and short.
func (p *parser) rhythmGroups(top dataset) (groups []group) {
	const longestBeatSeconds = 2
	for i, item := range top.find(tagGroups).items {
		if item.find(tagSamples).size == 0 {
			continue
		}
		g := group{item, i + 1, p.decimal(item, tagRate), p.decimal(item, tagGroupOffsetMS) / 1000}
		isShort := float64(p.unsigned(item, tagSampleCount, 4)) <= longestBeatSeconds*g.rateHz
		if !medianLabel.MatchString(p.text(item, tagGroupLabel)) && (!isShort || p.text(item, tagOriginality) != "DERIVED") {
			groups = append(groups, g)
		}
	}
	return groups
}

// numberKinds are the linear sample interpretations.
var numberKinds = map[string]strip.Number{
	"SB": {Bytes: 1, Signed: true}, "UB": {Bytes: 1}, "SS": {Bytes: 2, Signed: true}, "US": {Bytes: 2},
	"SL": {Bytes: 4, Signed: true}, "UL": {Bytes: 4}, "SV": {Bytes: 8, Signed: true}, "UV": {Bytes: 8},
}

func (p *parser) strips(rec *record.Record, g group) (strips []strip.Strip, err error) {
	kind, bits := p.text(g.dataset, tagNumberKind), p.unsigned(g.dataset, tagBits, 2)
	number, known := numberKinds[kind]
	if !known || bits != 8*number.Bytes || p.bigEndian && bits != 16 {
		return nil, record.Refuse("export it again with 16-bit samples", "its samples are %q of %d bits, which is not read", kind, bits)
	}
	number.BigEndian = p.bigEndian
	channels, data := g.find(tagChannels).items, g.find(tagSamples)
	width, promised := p.unsigned(g.dataset, tagChannelCount, 2), p.unsigned(g.dataset, tagSampleCount, 4)
	if width == 0 || width != int64(len(channels)) || data.size == undefinedLength {
		return nil, fmt.Errorf("it is damaged: it claims %d channels and describes %d", width, len(channels))
	}
	if err := cmp.Or(record.CheckSignals(width), record.CheckRate(g.rateHz), record.CheckLength(float64(promised)/g.rateHz)); err != nil {
		return nil, err
	}
	counts := strip.Stored{File: p.file, Number: number, Offset: data.offset, StrideBytes: width * number.Bytes}
	if counts.Count = min(promised, data.size/counts.StrideBytes); counts.Count < promised {
		rec.Warn("%s", record.Truncated(p.file.Path, float64(counts.Count)/g.rateHz, float64(promised)/g.rateHz))
	} else if surplus := data.size/counts.StrideBytes - promised; surplus > 1 {
		rec.Warn("%s holds %d samples more than the %d that it states; they are left out", p.file.Path, surplus, promised)
	}
	if padding := p.value(g.dataset, tagPadding); int64(len(padding)) >= number.Bytes {
		counts.Invalid = number.Decode(padding)
		counts.HasInvalid = counts.Invalid != 0 // which every ECG passes through
	}
	for _, c := range channels {
		s := strip.Strip{
			Name: p.channelName(c), RateHz: g.rateHz, StartSeconds: g.startSeconds + p.decimal(c, tagChannelOffset), Group: g.number, Counts: counts,
			Zero: p.decimal(c, tagBaseline), Step: cmp.Or(p.decimal(c, tagSensitivity), 1) * cmp.Or(p.decimal(c, tagCorrection), 1),
		}
		if math.IsNaN(s.Zero + s.Step + s.StartSeconds) {
			return nil, errors.New("a channel's sensitivity, baseline or offset is no number")
		}
		if p.decimal(c, tagSensitivity) != 0 {
			s.Unit = p.unit(c.first(tagUnit))
		}
		strips, counts.Offset = append(strips, s), counts.Offset+number.Bytes
	}
	return strips, nil
}

func (p *parser) unit(code dataset) string {
	if meaning := p.text(code, tagMeaning); lead.Microvolts(p.text(code, tagCode)) == 0 && lead.Microvolts(meaning) != 0 {
		return meaning
	}
	return p.text(code, tagCode)
}

// leadCode has the two forms of CID 3001: SCP-ECG's, and that of IEEE 11073.
var leadCode = regexp.MustCompile(`^(?:5\.6\.3-9-|2:)(\d{1,3})$`)

// channelName trusts a standard lead's name over its code, which some programs merely count up.
func (p *parser) channelName(channel dataset) string {
	source := channel.first(tagSource)
	meaning, label := p.text(source, tagMeaning), p.text(channel, tagChannelLabel)
	var coded string
	if parts := leadCode.FindStringSubmatch(p.text(source, tagCode)); parts != nil {
		code, _ := strconv.Atoi(parts[1])
		coded = lead.OfCode(code)
	}
	if lead.IsInverted(coded) {
		return coded
	}
	names := []string{meaning, coded, label}
	if i := slices.IndexFunc(names[:2], lead.IsStandard); i >= 0 {
		return lead.Spell(names[i])
	}
	return lead.Spell(cmp.Or(coded, label, meaning))
}
