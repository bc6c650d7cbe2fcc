package render

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"unicode"
	"unicode/utf8"
)

// writeJSON writes value, indented. encoding/json escapes only some of the
// characters that a terminal obeys, so the others are escaped here.
func writeJSON(w io.Writer, value any) error {
	var encoded bytes.Buffer
	encoder := json.NewEncoder(&encoded)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(value); err != nil {
		return fmt.Errorf("writing JSON: %w", err)
	}
	out := bufio.NewWriter(w)
	for rest := encoded.Bytes(); len(rest) > 0; {
		at := bytes.IndexFunc(rest, func(r rune) bool { return r >= unicode.MaxASCII && obeyed(r) })
		if at < 0 {
			_, _ = out.Write(rest) // Flush reports any error
			break
		}
		r, size := utf8.DecodeRune(rest[at:])
		fmt.Fprintf(out, `%s\u%04x`, rest[:at], r)
		rest = rest[at+size:]
	}
	return out.Flush()
}
