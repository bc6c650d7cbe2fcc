package charset

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// The bounds on the bytes that every code page is tried on, and on one word of them.
const (
	maxSample = 1 << 16
	maxPiece  = 1 << 12
)

// A reading is the sample of a file in one code page.
type reading struct {
	codePage
	text string
}

// infer decodes a file that does not say how it is encoded.
func infer(data []byte, known func() []string) (Text, error) {
	sample := nonASCIIPieces(data)
	invalid := firstInvalid(data)
	if invalid < 0 {
		return inferValidUTF8(data, sample, known)
	}
	if len(sample) == 0 {
		return Text{}, fmt.Errorf("line %d is not UTF-8, and has no words to tell its encoding by; name it with --encoding", lineAt(data, invalid))
	}
	if mostlyUTF8(sample) {
		return Text{}, fmt.Errorf("line %d has the byte 0x%02X in what is otherwise UTF-8, so the file mixes encodings; retype that letter, or name one encoding with --encoding",
			lineAt(data, invalid), data[invalid])
	}

	var all []reading
	for _, page := range codePages {
		if r, ok := page.read(sample); ok {
			all = append(all, r)
		}
	}
	readings, matched := bestKnown(all, knownWords(known))
	likely := slices.DeleteFunc(slices.Clone(readings), func(r reading) bool { return r.plausible == nil || !r.plausible(r.text) })
	if len(likely) > 0 {
		readings = likely
	}
	if len(likely) > 0 || matched {
		if text, ok := agreed(data, readings); ok {
			return Text{text, inferredNote(readings[0], matched)}, nil
		}
	}
	return Text{}, undecided(lineAt(data, invalid), readings)
}

// inferValidUTF8 allows for a few Chinese characters in GBK being valid UTF-8
// by chance. They then read as a jumble of alphabets.
func inferValidUTF8(data, sample []byte, known func() []string) (Text, error) {
	asUTF8 := reading{codePage{scheme: utf8Scheme}, string(sample)}
	asGBK, ok := gbk.read(sample)
	if !ok || len(sample) == 0 || strings.ContainsFunc(asUTF8.text, func(r rune) bool { return utf8.RuneLen(r) > 2 }) {
		return Text{UTF8: data}, nil
	}
	best, matched := bestKnown([]reading{asUTF8, asGBK}, knownWords(known))
	if matched && best[0].name == gbk.name {
		if text, ok := agreed(data, best); ok {
			return Text{text, inferredNote(asGBK, true)}, nil
		}
	}
	if !matched && gbk.plausible(asGBK.text) && jumbled(asUTF8.text) {
		return Text{data, fmt.Sprintf("read as utf-8, with %q; if that should be %q, give --encoding gbk", asUTF8.piece(0), asGBK.piece(0))}, nil
	}
	return Text{UTF8: data}, nil
}

func (page codePage) read(sample []byte) (reading, bool) {
	text, bad := page.convert(sample)
	return reading{page, string(text)}, bad < 0
}

// nonASCIIPieces returns the distinct words of data that hold a byte over 127,
// one a line. No code page uses a byte below '0', or a semicolon, as the second
// half of a character, so it is safe to cut there.
func nonASCIIPieces(data []byte) []byte {
	var sample []byte
	seen := map[string]bool{}
	for start, end, high := 0, 0, false; end <= len(data) && len(sample) < maxSample; end++ {
		if end < len(data) && data[end] >= '0' && (data[end] < ':' || data[end] > '?') {
			high = high || data[end] >= utf8.RuneSelf
			continue
		}
		if piece := data[start:end]; high && len(piece) <= maxPiece && !seen[string(piece)] {
			seen[string(piece)] = true
			sample = append(append(sample, piece...), '\n')
		}
		start, high = end+1, false
	}
	return sample
}

func mostlyUTF8(sample []byte) bool {
	good, bad := 0, 0
	for _, r := range string(sample) {
		if r == utf8.RuneError {
			bad++
		} else if r >= utf8.RuneSelf {
			good++
		}
	}
	return good > 2*bad
}

// words returns the runs of letters in text that are not all ASCII.
func words(text string) []string {
	all := strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsMark(r) })
	return slices.DeleteFunc(all, func(word string) bool { return len(word) == utf8.RuneCountInString(word) })
}

func knownWords(known func() []string) map[string]bool {
	set := map[string]bool{}
	if known != nil {
		for _, name := range known() {
			for _, word := range words(norm.NFC.String(name)) {
				set[word] = true
			}
		}
	}
	return set
}

// bestKnown keeps the readings with the most known words, and says whether
// they have any.
func bestKnown(readings []reading, known map[string]bool) (best []reading, matched bool) {
	most := 0
	for _, r := range readings {
		count := 0
		for _, word := range words(norm.NFC.String(r.text)) {
			if known[word] {
				count++
			}
		}
		if count > most {
			most, best = count, nil
		}
		if count == most {
			best = append(best, r)
		}
	}
	return best, most > 0
}

// agreed returns the whole file as text, if all the readings give the same.
func agreed(data []byte, readings []reading) ([]byte, bool) {
	first, bad := readings[0].convert(data)
	return first, bad < 0 && !slices.ContainsFunc(readings[1:], func(r reading) bool {
		other, _ := r.convert(data)
		return !bytes.Equal(first, other)
	})
}

func inferredNote(r reading, matched bool) string {
	if matched {
		return fmt.Sprintf("read as %s, in which names match those of the design", r.name)
	}
	return fmt.Sprintf("read as %s, with %q; if that is wrong, name the encoding with --encoding", r.name, r.piece(0))
}

// piece returns the start of one line of the sample.
func (r reading) piece(index int) string {
	const most = 30
	letters := []rune(strings.Split(r.text, "\n")[index])
	return string(letters[:min(len(letters), most)])
}

// undecided shows how each reading spells a word on which they differ.
func undecided(line int, readings []reading) error {
	const mostShown = 6
	index := 0
	if at := slices.IndexFunc(readings, func(r reading) bool { return r.text != readings[0].text }); at > 0 {
		first, other := strings.Split(readings[0].text, "\n"), strings.Split(readings[at].text, "\n")
		for first[index] == other[index] {
			index++
		}
	}
	var shown, choices []string
	for _, r := range readings {
		if piece := r.piece(index); !slices.Contains(shown, piece) && len(shown) < mostShown {
			shown = append(shown, piece)
			choices = append(choices, fmt.Sprintf("--encoding %s for %q", r.name, piece))
		}
	}
	return fmt.Errorf("line %d is not UTF-8, and the file's encoding cannot be told; save it as UTF-8, or give %s", line, strings.Join(choices, ", "))
}
