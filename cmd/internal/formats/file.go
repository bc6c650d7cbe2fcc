package formats

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"example.com/atmplan/cmd/internal/formats/charset"
	"example.com/atmplan/planner/design"
)

// A File is the content of an input file, of a format yet to be told.
type File struct {
	name string // in messages
	path string // empty for standard input
	data []byte
}

// Open reads a file, or stdin if path is "-".
func Open(path string, stdin io.Reader) (*File, error) {
	f := &File{name: path, path: path}
	var err error
	if path == "-" {
		f.name, f.path = "standard input", ""
		f.data, err = readLimited(stdin)
	} else {
		f.data, err = readPath(path)
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	if err == nil {
		err = unsupported(f.data)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.name, err)
	}
	return f, nil
}

var errFileSize = fmt.Errorf("the file is larger than %d MiB, which is the limit", design.MaxFileSize>>20)

func readPath(path string) (data []byte, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	if info, err := file.Stat(); err == nil && info.Size() > design.MaxFileSize {
		return nil, errFileSize
	}
	return readLimited(file)
}

func readLimited(r io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, design.MaxFileSize+1))
	if len(data) > design.MaxFileSize {
		return nil, errFileSize
	}
	return data, err
}

// unsupported names the formats that are most often given by mistake.
func unsupported(data []byte) error {
	for _, known := range []struct{ signature, message string }{
		{"\xd0\xcf\x11\xe0", "this is an old .xls workbook, or one with a password; save it as .xlsx without one, or as .csv"},
		{"\x1f\x8b", "the file is compressed with gzip; unpack it first"},
		{"SQLite format 3\x00", "this is a SQLite database; name a project with --project"},
		{"%PDF-", "this is a PDF document; give the spreadsheet or the text that it was made from"},
	} {
		if bytes.HasPrefix(data, []byte(known.signature)) {
			return errors.New(known.message)
		}
	}
	return nil
}

// stem returns the file's name without its folder and extension.
func (f *File) stem() string {
	_, name := filepath.Split(f.path)
	return strings.TrimSuffix(name, filepath.Ext(name))
}

func (f *File) isWorkbook() bool { return bytes.HasPrefix(f.data, []byte("PK\x03\x04")) }

type textFormat int

const (
	designFile textFormat = iota
	delimited
	gml
	graphML
)

var (
	extensions = map[string]textFormat{
		".yaml": designFile, ".yml": designFile, ".json": designFile,
		".csv": delimited, ".tsv": delimited, ".tab": delimited,
		".gml": gml, ".graphml": graphML,
	}
	xmlStart    = regexp.MustCompile(`^\s*<(\?xml|!--|graphml)`)
	gmlStart    = regexp.MustCompile(`(?im)^\s*graph\s*\[`)
	designStart = regexp.MustCompile(`^\s*\{|(?m)^(classes|nodes|links|vps|connections|switches|rings):`)
)

// formatOf goes by the file's extension, and then by how its text starts.
func (f *File) formatOf(text []byte, otherwise textFormat) textFormat {
	const sniffed = 4096
	head := text[:min(len(text), sniffed)]
	format, named := extensions[strings.ToLower(filepath.Ext(f.path))]
	switch {
	case xmlStart.Match(head):
		return graphML
	case named:
		return format
	case gmlStart.Match(head):
		return gml
	case designStart.Match(head):
		return designFile
	}
	return otherwise
}

// text returns the file as UTF-8.
func (m *merger) text() ([]byte, error) {
	text, err := charset.Decode(m.file.data, m.options.Encoding, m.options.KnownNames)
	if err != nil {
		return nil, err
	}
	if text.Note != "" {
		m.note(place{}, "%s", text.Note)
	}
	if len(bytes.TrimSpace(text.UTF8)) == 0 {
		return nil, errors.New("the file is empty")
	}
	return unfenced(text.UTF8), nil
}

// unfenced removes the Markdown fence that comes along with text copied from a
// page. Lines keep their numbers.
func unfenced(text []byte) []byte {
	const fence = "```"
	body, closed := bytes.CutSuffix(bytes.TrimSpace(text), []byte(fence))
	if end := bytes.IndexAny(body, "\r\n"); closed && end > 0 && bytes.HasPrefix(text, []byte(fence)) {
		return body[end:]
	}
	return text
}
