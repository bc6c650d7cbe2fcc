package charset

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
)

// A codePage is an encoding that a file may have without saying so.
//
// plausible says whether text could be words of a language that the page
// serves. It only rules readings out, and errs toward yes: where two pages
// pass and differ, the user is asked. A page without it reads almost any bytes
// as letters, so only known names can choose it.
type codePage struct {
	scheme
	plausible func(text string) bool
}

var (
	// The letters beyond ASCII of each language, in lower case.
	western  = []string{"äöüßé", "àâæçéèêëîïôœùûüÿ", "áéíñóúüïçàèòìù", "áâãàçéêíóôõúü", "åäöæøéüšž", "áðéíóúýþæöø"}
	central  = []string{"ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž", "çë", "äöüßé"}
	turkish  = []string{"çğıiöşüâîû"}
	baltic   = []string{"ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"}
	unspoken = regexp.MustCompile(`ă[oe]|[ńć][aeou]|ŕ$|^[ŕę]|[^aeiouyáéíý]č[^aeiouyáéíěůýėąęįųūāēīkn]|įl?[^aeiouy]+$`)

	// Each East Asian standard puts the characters of daily use in one block.
	commonGB = inBlock(simplifiedchinese.GBK, func(lead, trail byte) bool {
		return trail >= 0xA1 && (lead == 0xA1 || lead == 0xA3 || 0xB0 <= lead && lead <= 0xD7)
	})
	commonBig5 = inBlock(traditionalchinese.Big5, func(lead, _ byte) bool { return lead == 0xA1 || 0xA4 <= lead && lead <= 0xC6 })
	commonJIS  = inBlock(japanese.ShiftJIS, func(lead, _ byte) bool { return lead <= 0x83 || 0x88 <= lead && lead <= 0x98 })
	commonKS   = inBlock(korean.EUCKR, func(lead, trail byte) bool { return trail >= 0xA1 && (lead == 0xA1 || 0xB0 <= lead && lead <= 0xC8) })

	// GBK has the traditional characters too.
	gbk = codePage{scheme{"gbk", simplifiedchinese.GB18030}, mostly(func(r rune) bool { return commonGB(r) || commonBig5(r) })}

	// Thai is syllables: a consonant with its vowels and tone mark.
	thaiWord = regexp.MustCompile(`^([เ-ไ]?[กขคฆ-ฮ][\x{e31}\x{e34}-\x{e39}]?[\x{e47}-\x{e4c}]?(ำ|า?ะ?)[ฯๆ]?)+$`)

	codePages = []codePage{
		{scheme{"windows-1252", charmap.Windows1252}, latin(western)},
		{scheme{"windows-1250", charmap.Windows1250}, latin(central)},
		{scheme{"windows-1251", charmap.Windows1251}, alphabet(unicode.Cyrillic, nil)},
		gbk,
		{scheme{"big5", traditionalchinese.Big5}, mostly(commonBig5)},
		{scheme{"shift_jis", japanese.ShiftJIS}, mostly(commonJIS)},
		{scheme{"euc-kr", korean.EUCKR}, mostly(commonKS)},
		{scheme{"windows-1253", charmap.Windows1253}, alphabet(unicode.Greek, regexp.MustCompile(`ς.|.σ$|[ΐΰ]|[άέήίόύώ].*[άέήίόύώ]`))},
		{scheme{"windows-1254", charmap.Windows1254}, latin(turkish)},
		{scheme{"windows-1255", charmap.Windows1255}, alphabet(unicode.Hebrew, regexp.MustCompile(`[ךםןףץ].`))},
		{scheme{"windows-1256", charmap.Windows1256}, alphabet(unicode.Arabic, regexp.MustCompile(`ة.|^[ةىئؤ]`))},
		{scheme{"windows-1257", charmap.Windows1257}, latin(baltic)},
		{scheme{"macintosh", charmap.Macintosh}, latin(western)},
		{scheme{"windows-874", charmap.Windows874}, everyWord(thaiWord.MatchString)},
		{scheme{"windows-1258", charmap.Windows1258}, nil},
		{scheme{"ibm850", charmap.CodePage850}, nil},
		{scheme{"ibm866", charmap.CodePage866}, nil},
		{scheme{"koi8-r", charmap.KOI8R}, nil},
	}
)

// everydaySigns are the characters, other than letters and ASCII, that names,
// units and titles have.
const everydaySigns = "µ°–—‘’“”„«»…·×€№\u00a0"

// latin accepts text in which each word fits one of the alphabets.
func latin(alphabets []string) func(string) bool {
	const longestAccented = 3 // letters in a row
	return everyWord(func(word string) bool {
		word = strings.ToLower(word)
		accented := strings.FieldsFunc(word, isASCII)
		if unspoken.MatchString(word) || len(accented) == 1 && accented[0] == word && utf8.RuneCountInString(word) > 1 ||
			slices.ContainsFunc(accented, func(run string) bool { return utf8.RuneCountInString(run) > longestAccented }) {
			return false
		}
		return slices.ContainsFunc(alphabets, func(letters string) bool { return strings.Trim(strings.Join(accented, ""), letters) == "" })
	})
}

// alphabet accepts text whose words are wholly in one script, and do not have
// the spellings that it never uses.
func alphabet(script *unicode.RangeTable, never *regexp.Regexp) func(string) bool {
	return everyWord(func(word string) bool {
		return !strings.ContainsFunc(word, func(r rune) bool { return !unicode.Is(script, r) || unicode.IsMark(r) }) &&
			(never == nil || !never.MatchString(word))
	})
}

var oddCapitals = regexp.MustCompile(`\p{Ll}[^\P{Lu}A-Z]|\p{Lu}[^\P{Lu}A-Z]\p{Ll}|\p{Lu}\p{Lu}[^\P{Ll}a-zß]`)

// everyWord accepts text with no odd sign, no capital amid a word, and no
// word that fits refuses.
func everyWord(fits func(word string) bool) func(string) bool {
	return func(text string) bool {
		text = strings.Map(func(r rune) rune {
			if strings.ContainsRune(everydaySigns, r) {
				return ' '
			}
			return r
		}, text)
		return !strings.ContainsFunc(text, func(r rune) bool { return !isASCII(r) && !unicode.IsLetter(r) && !unicode.IsMark(r) }) &&
			!slices.ContainsFunc(words(text), func(word string) bool { return oddCapitals.MatchString(word) || !fits(word) })
	}
}

var (
	twoWide = regexp.MustCompile(`[^\x00-\x7f]{2}`)
	// An accent in a Latin word swallows the letter after it.
	amidLatin = regexp.MustCompile(`[A-Za-z][^\x00-\x7f][a-z]`)
)

// inBlock says whether a character has two bytes in an encoding that pass a test.
func inBlock(e encoding.Encoding, test func(lead, trail byte) bool) func(rune) bool {
	return func(r rune) bool {
		code, err := e.NewEncoder().String(string(r))
		return err == nil && len(code) == 2 && test(code[0], code[1])
	}
}

// mostly accepts East Asian text in which three characters in four are common.
func mostly(common func(rune) bool) func(string) bool {
	return func(text string) bool {
		all, usual := 0, 0
		for _, r := range text {
			if !isASCII(r) {
				if all++; common(r) {
					usual++
				}
			}
		}
		return 4*usual >= 3*all && twoWide.MatchString(text) && !amidLatin.MatchString(text)
	}
}

// jumbled says whether a word of text is in no single everyday alphabet.
func jumbled(text string) bool {
	return !everyWord(func(word string) bool {
		return !strings.ContainsFunc(word, func(r rune) bool { return r > 'ț' }) ||
			slices.ContainsFunc([]*unicode.RangeTable{unicode.Cyrillic, unicode.Greek, unicode.Hebrew, unicode.Arabic, unicode.Armenian},
				func(script *unicode.RangeTable) bool {
					return !strings.ContainsFunc(word, func(r rune) bool { return !unicode.Is(script, r) })
				})
	})(text)
}

func isASCII(r rune) bool { return r < utf8.RuneSelf }
