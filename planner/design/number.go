package design

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Notation says which mark sets off a number's decimals. The other mark may
// group its thousands, as spaces, apostrophes and underscores always may.
type Notation int

// The notations.
const (
	// AnyNotation takes what the number itself shows. A lone point is a decimal
	// point, and 1,500 is refused as ambiguous unless a whole number is due.
	AnyNotation Notation = iota
	DecimalPoint
	DecimalComma
)

// decimal is a number as it was written, so that a unit's power of ten scales it
// without rounding: 1.1 km and 1100 m give the same float.
type decimal struct {
	digits   string // with any sign and decimal point
	exponent int
}

// scaled returns the number times 10^power.
func (d decimal) scaled(power int) (float64, error) {
	text := d.digits
	if power += d.exponent; power != 0 {
		text += "e" + strconv.Itoa(power)
	}
	x, err := strconv.ParseFloat(text, 64)
	switch {
	case err != nil:
		return 0, errTooLarge
	case x != 0:
		return x, nil
	case strings.ContainsAny(d.digits, "123456789"):
		return 0, errors.New("is too close to zero; write a larger number")
	}
	return 0, nil // never -0
}

var (
	errNotNumber = errors.New("is not a number")
	errTooLarge  = errors.New("is too large; write a smaller number")
)

// tidy folds the forms of a character that mean the same in a quantity: full
// width, no-break spaces, both micro signs and the typographic minus.
func tidy(text string) string {
	if strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }) {
		// A superscript would fold to a plain digit, and turn 10³ into 103.
		if !strings.ContainsFunc(text, func(r rune) bool { return unicode.Is(unicode.No, r) }) {
			text = norm.NFKC.String(text)
		}
		text = strings.NewReplacer("−", "-", "’", "'", "μ", "u").Replace(text)
	}
	return strings.TrimSpace(text)
}

const groupMarks = " '_"

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

// split cuts text into its leading number and the unit after it. whole says
// that a bare number must be whole, which settles what 1,500 means.
func (n Notation) split(text string, whole bool) (number decimal, unit string, err error) {
	text = tidy(text)
	sign := ""
	if text != "" && (text[0] == '-' || text[0] == '+') {
		sign, text = text[:1], text[1:]
	}
	end := 0
	for end < len(text) && (isDigit(text[end]) || text[end] == '.' || text[end] == ',' ||
		end > 0 && end+1 < len(text) && isDigit(text[end+1]) && strings.IndexByte(groupMarks, text[end]) >= 0) {
		end++
	}
	mantissa, rest := text[:end], text[end:]
	if !strings.ContainsAny(mantissa, "0123456789") {
		return decimal{}, "", errNotNumber
	}
	if length := exponentLength(rest); length > 0 {
		exponent, err := strconv.ParseInt(rest[1:length], 10, 16)
		if err != nil {
			return decimal{}, "", errors.New("has an exponent out of range; write one such as 1e-9")
		}
		number.exponent, rest, whole = int(exponent), rest[length:], false
	}
	digits, err := n.plain(mantissa, whole)
	number.digits = sign + digits
	return number, strings.TrimSpace(rest), err
}

// exponentLength returns the length of the exponent that starts text, or 0.
func exponentLength(text string) int {
	if len(text) < 2 || text[0] != 'e' && text[0] != 'E' {
		return 0
	}
	start := 1
	if text[1] == '-' || text[1] == '+' {
		start++
	}
	end := start
	for end < len(text) && isDigit(text[end]) {
		end++
	}
	if end == start {
		return 0
	}
	return end
}

// plain rewrites a mantissa with a decimal point and no grouping.
func (n Notation) plain(mantissa string, whole bool) (string, error) {
	if !strings.ContainsAny(mantissa, ".,"+groupMarks) {
		return mantissa, nil
	}
	integer, fraction := mantissa, ""
	if at := strings.LastIndexAny(mantissa, ".,"); at >= 0 {
		switch grouping, err := n.groups(mantissa, at, whole); {
		case err != nil:
			return "", err
		case !grouping:
			integer, fraction = mantissa[:at], "."+mantissa[at+1:]
		}
	}
	integer, ok := ungroup(integer)
	if !ok || strings.ContainsAny(fraction, groupMarks) {
		return "", errors.New("has its digits grouped wrongly; write it without separators, such as 1234.5")
	}
	return integer + fraction, nil
}

// groups reports whether a mantissa's last point or comma groups thousands.
func (n Notation) groups(mantissa string, at int, whole bool) (bool, error) {
	mark, before, after := mantissa[at], mantissa[:at], mantissa[at+1:]
	if strings.IndexByte(before, mark) >= 0 {
		return true, nil
	}
	if _, couldGroup := ungroup(mantissa); !couldGroup {
		return false, nil
	}
	switch {
	case n != AnyNotation:
		return (mark == ',') == (n == DecimalPoint), nil
	case whole == (mark == ','):
		return whole, nil
	}
	small := strings.TrimSuffix(strings.TrimRight(before+"."+after, "0"), ".")
	return false, fmt.Errorf("is ambiguous, since %q may mark thousands or decimals; write %s or %s", string(mark), before+after, small)
}

// ungroup removes the one kind of mark that sets off an integer's thousands.
func ungroup(integer string) (string, bool) {
	at := strings.IndexAny(integer, ".,"+groupMarks)
	if at < 0 {
		return integer, true
	}
	groups := strings.Split(integer, integer[at:at+1])
	for _, group := range groups[1:] {
		if len(group) != 3 || strings.ContainsAny(group, ".,"+groupMarks) {
			return "", false
		}
	}
	return strings.Join(groups, ""), at >= 1 && at <= 3 && integer[0] != '0'
}

// number reads a number without a unit, or a percentage.
func (n Notation) number(text string) (float64, error) {
	number, unit, err := n.split(text, false)
	switch {
	case err != nil:
		return 0, err
	case unit == "":
		return number.scaled(0)
	case unit == "%":
		return number.scaled(-2)
	}
	return 0, errNotNumber
}

// maxWhole is the greatest count or buffer.
const maxWhole = 1_000_000_000

// whole reads a whole number, which the name of what it counts may follow.
func (n Notation) whole(text, counts string) (int, error) {
	number, unit, err := n.split(text, true)
	if err != nil {
		return 0, err
	}
	if unit = strings.ToLower(unit); unit != "" && unit != counts && unit+"s" != counts {
		return 0, errNotNumber
	}
	x, err := number.scaled(0)
	switch {
	case err != nil:
		return 0, err
	case x != math.Trunc(x):
		return 0, errors.New("has a fraction; write a whole number")
	case math.Abs(x) > maxWhole:
		return 0, fmt.Errorf("is out of range; the limit is %d", maxWhole)
	}
	return int(x), nil
}

// ParseNumber reads a number without a unit, such as 1E-09, 0,5 or 20%.
func ParseNumber(text string) (float64, error) {
	x, err := AnyNotation.number(text)
	return x, about(text, err)
}

// about puts the text before what is wrong with it.
func about(text string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s %w", quote(text), err)
}

// formatNumber returns the shortest text that reads back as x.
func formatNumber(x float64) string { return formatScaled(x, 0) }

// formatScaled returns the shortest text that, times 10^power, reads back as x.
// It moves the decimal point, since a division could round.
func formatScaled(x float64, power int) string {
	if x == 0 || math.IsNaN(x) || math.IsInf(x, 0) {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	if x < 0 {
		return "-" + formatScaled(-x, power)
	}
	mantissa, exponentText, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
	exponent, _ := strconv.Atoi(exponentText)
	exponent -= power
	digits := strings.Replace(mantissa, ".", "", 1)
	switch point := exponent + 1; {
	case exponent < -3 || exponent > 14:
		return mantissa + "e" + strconv.Itoa(exponent)
	case point <= 0:
		return "0." + strings.Repeat("0", -point) + digits
	case point >= len(digits):
		return digits + strings.Repeat("0", point-len(digits))
	default:
		return digits[:point] + "." + digits[point:]
	}
}
