package sheet

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// A numberFormat is what a cell's format adds to the meaning of its number.
type numberFormat struct {
	date, percent bool
	unit          string // as in 0.0 "Mb/s"
	thousands     int    // how often the shown number is divided by 1000, as in 0,, "Mb/s"
	digits        int    // as in 000, which shows 7 as 007
}

type styles struct {
	Codes []struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	} `xml:"numFmts>numFmt"`
	Cells []struct {
		Format int `xml:"numFmtId,attr"`
	} `xml:"cellXfs>xf"`
}

func (s styles) formats() []numberFormat {
	// The built-in formats are those of ECMA-376, part 1, 18.8.30.
	byID := map[int]numberFormat{9: {percent: true}, 10: {percent: true}}
	for _, span := range [][2]int{{14, 22}, {27, 36}, {45, 47}, {50, 58}} {
		for id := span[0]; id <= span[1]; id++ {
			byID[id] = numberFormat{date: true}
		}
	}
	for _, custom := range s.Codes {
		byID[custom.ID] = parseFormat(custom.Code)
	}
	formats := make([]numberFormat, len(s.Cells))
	for i, cell := range s.Cells {
		formats[i] = byID[cell.Format]
	}
	return formats
}

var (
	formatToken = regexp.MustCompile(`(?is)"[^"]*"|\[[^\]]*\]|[\\_*].|general|g/\pL+|e[+-]|.`)
	scaling     = regexp.MustCompile(`[0#](,+)(?:[^0#,]|$)`)
)

// parseFormat reads the first section of a format code, which is for positive numbers.
func parseFormat(code string) numberFormat {
	const longestCode = 255 // in Excel
	var f numberFormat
	var pattern string
	for _, token := range formatToken.FindAllString(code[:min(len(code), longestCode)], -1) {
		if token == ";" {
			break
		}
		switch {
		case token[0] == '"' || token[0] == '\\':
			if pattern != "" {
				f.unit += strings.Trim(token, `"\`)
			}
		case len(token) == 1:
			pattern += token
		case unicode.ToLower(rune(token[0])) == 'g':
			pattern += "#"
		}
	}
	f.date, f.percent = strings.ContainsAny(pattern, "ydhmsYDHMS"), strings.Contains(pattern, "%")
	f.unit = strings.TrimSpace(f.unit)
	if commas := scaling.FindStringSubmatch(pattern); commas != nil && f.unit != "" {
		f.thousands = len(commas[1])
	}
	if strings.Trim(pattern, "0") == "" {
		f.digits = len(pattern)
	}
	return f
}

var dateCell = Cell{"the spreadsheet has made this cell a date or a time; format it as text and type it again", Unusable}

func (f numberFormat) cell(number float64) Cell {
	switch {
	case f.date:
		return dateCell
	case f.percent:
		return Cell{decimal(100*number) + "%", Number}
	case f.unit != "":
		return Cell{decimal(number/math.Pow(1000, float64(f.thousands))) + " " + f.unit, Number}
	}
	text := decimal(number)
	if number >= 0 && number == math.Trunc(number) {
		text = strings.Repeat("0", max(0, f.digits-len(text))) + text
	}
	return Cell{text, Number}
}

// decimal keeps the 15 digits that a spreadsheet shows, so that a formula's
// 480.00000000000006 is a whole number here as it is there.
func decimal(number float64) string { return strconv.FormatFloat(number, 'g', 15, 64) }
