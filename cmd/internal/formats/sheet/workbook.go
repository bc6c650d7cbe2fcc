package sheet

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"
)

const (
	// maxUnpacked bounds the bytes of a workbook's parts, and again those of its
	// cells, since many cells can share one text.
	maxUnpacked = 256 << 20
	// maxIndexPart bounds each of the small parts that list sheets and styles.
	maxIndexPart = 32 << 20
	maxDepth     = 64
)

// A Workbook is an open XLSX file.
//
// It is read here, and not by excelize, whose row reader neither tells a stored
// number from text nor reports a damaged sheet: it just ends early.
type Workbook struct {
	Sheets []string // the names, in order

	files   map[string]*zip.File
	parts   []string // the file of each sheet
	strings []string
	formats []numberFormat // by style

	cells, cellBytes int // read so far
	unpacked         uint64
}

var errTooLarge = limitError(fmt.Sprintf("the workbook unpacks to more than %d MiB", maxUnpacked>>20))

type relationships struct {
	List []struct {
		ID     string `xml:"Id,attr"`
		Type   string `xml:"Type,attr"`
		Target string `xml:"Target,attr"`
	} `xml:"Relationship"`
}

// OpenWorkbook reads a workbook's list of sheets and what they share.
func OpenWorkbook(data []byte) (*Workbook, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged or cut short (%w)", err)
	}
	w := &Workbook{files: map[string]*zip.File{}}
	var total uint64
	for _, file := range archive.File {
		// archive/zip stops at the size that a part declares, so the sum can be trusted.
		if total += min(file.UncompressedSize64, maxUnpacked+1); total > maxUnpacked {
			return nil, errTooLarge
		}
		w.files[partName(file.Name)] = file
	}
	if w.files["xl/workbook.xml"] == nil {
		return nil, errors.New("the file is a ZIP archive but not an XLSX workbook; save it as .xlsx or .csv")
	}
	var book struct {
		Sheets []struct {
			Name string `xml:"name,attr"`
			ID   string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	var links relationships
	if err := errors.Join(w.unmarshal("xl/workbook.xml", &book), w.unmarshal("xl/_rels/workbook.xml.rels", &links)); err != nil {
		return nil, err
	}
	targets, byType := map[string]string{}, map[string]string{}
	for _, link := range links.List {
		if !strings.HasPrefix(link.Target, "/") {
			link.Target = "xl/" + link.Target
		}
		targets[link.ID], byType[path.Base(link.Type)] = link.Target, link.Target
	}
	for _, sheet := range book.Sheets {
		w.Sheets, w.parts = append(w.Sheets, sheet.Name), append(w.parts, targets[sheet.ID])
	}
	if part := byType["styles"]; part != "" {
		var s styles
		if err := w.unmarshal(part, &s); err != nil {
			return nil, err
		}
		w.formats = s.formats()
	}
	if part := byType["sharedStrings"]; part != "" {
		err = w.readStrings(part)
	}
	return w, err
}

func partName(name string) string {
	return strings.ToLower(strings.TrimPrefix(path.Clean(strings.ReplaceAll(name, `\`, "/")), "/"))
}

// withPart runs read on one XML file of the archive.
func (w *Workbook) withPart(name string, read func(*xml.Decoder, uint64) error) error {
	file := w.files[partName(name)]
	if file == nil {
		return fmt.Errorf("the workbook is damaged: its part %q is missing", name)
	}
	if w.unpacked += file.UncompressedSize64; w.unpacked > maxUnpacked {
		return errTooLarge // sheets can share one part
	}
	content, err := file.Open()
	if err == nil {
		err = errors.Join(read(xml.NewDecoder(content), file.UncompressedSize64), content.Close())
	}
	if _, pastLimit := errors.AsType[limitError](err); err != nil && !pastLimit {
		return fmt.Errorf("the workbook is damaged: %s: %w", name, err)
	}
	return err
}

func (w *Workbook) unmarshal(name string, into any) error {
	return w.withPart(name, func(d *xml.Decoder, size uint64) error {
		if size > maxIndexPart {
			return limitError(fmt.Sprintf("the workbook's part %s has more than %d MiB", name, maxIndexPart>>20))
		}
		return d.Decode(into)
	})
}

// A visitor is told of each element of a part: its attributes when it opens,
// and the text of an element without children when it closes.
type visitor struct {
	open  func(name string, attributes []xml.Attr) error
	close func(name string, text []byte) error
}

// walk streams a part, leaving out the phonetic guides of East Asian text.
func (w *Workbook) walk(part string, v visitor) error {
	return w.withPart(part, func(d *xml.Decoder, _ uint64) error {
		var text []byte
		for depth, phonetic := 0, false; ; {
			token, err := d.Token()
			if errors.Is(err, io.EOF) {
				return nil
			}
			switch token := token.(type) {
			case xml.StartElement:
				if depth++; depth > maxDepth {
					return limitError(fmt.Sprintf("the workbook's XML is nested more than %d deep", maxDepth))
				}
				text, phonetic = text[:0], phonetic || token.Name.Local == "rPh"
				err = v.open(token.Name.Local, token.Attr)
			case xml.CharData:
				text = append(text, token...)
			case xml.EndElement:
				if depth--; !phonetic {
					err = v.close(token.Name.Local, text)
				}
				phonetic = phonetic && token.Name.Local != "rPh"
			}
			if err != nil {
				return err
			}
		}
	})
}

func (w *Workbook) readStrings(part string) error {
	var runs []byte
	return w.walk(part, visitor{
		open: func(string, []xml.Attr) error { return nil },
		close: func(name string, text []byte) error {
			switch name {
			case "t":
				runs = append(runs, text...)
			case "si":
				w.strings, runs = append(w.strings, unescape(string(runs))), runs[:0]
			}
			if len(w.strings) > maxCells {
				return errTooManyCells
			}
			return nil
		},
	})
}
