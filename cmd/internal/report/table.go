package report

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
	"strconv"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"

	"example.com/atmplan/cmd/internal/render"
)

// staticRows is how many rows of a table the page holds as HTML, for readers
// without scripts. The script draws any row from the table's JSON.
const staticRows = 500

// table is held by column. A column lists its distinct values once, in sorted
// order, and each row as an index into them. That keeps 100,000 rows small, and
// lets the script sort by comparing integers.
type table struct {
	ID      string         `json:"-"`
	Noun    string         `json:"noun"` // what the rows are, in the plural
	Columns []*column      `json:"columns"`
	Notes   *column        `json:"notes"`   // shown under each row
	Failed  int            `json:"failed"`  // how many rows fail; they come first
	Anchors map[int]string `json:"anchors"` // where a row's name leads
}

// role says how a column is shown and sorted. It is also the cells' CSS class.
type role string

const (
	keywordRole role = "keyword" // never wrapped
	wordRole    role = "word"
	nameRole    role = "name"
	proseRole   role = "prose"
	statusRole  role = "status"
	numberRole  role = "number"
)

type column struct {
	Title  string   `json:"-"`
	Role   role     `json:"role"`
	Values []string `json:"values"` // the first is the empty one, which sorts last
	Rows   []int    `json:"rows"`
}

// cell is a text, and the number by which it sorts before its text does.
type cell struct {
	text string
	key  float64
}

func text(s string) cell { return cell{text: render.Safe(s)} }

// figure is a number that may not exist.
func figure[T int | float64](value *T, spell func(T) render.Cell) cell {
	if value == nil {
		return cell{}
	}
	return cell{spell(*value).String(), float64(*value)}
}

// newColumn makes a column with a cell for each item.
func newColumn[T any](title string, r role, items []T, cellOf func(T) cell) *column {
	type distinct struct {
		cell
		collated []byte
		index    int
	}
	collator, keys := collate.New(language.Und), new(collate.Buffer)
	empty := &distinct{}
	seen, rows := map[string]*distinct{"": empty}, make([]*distinct, len(items))
	var values []*distinct
	for i, item := range items {
		c := cellOf(item)
		if rows[i] = seen[c.text]; rows[i] == nil {
			rows[i] = &distinct{cell: c, collated: collator.KeyFromString(keys, natural(c.text))}
			seen[c.text], values = rows[i], append(values, rows[i])
		}
	}
	slices.SortStableFunc(values, func(a, b *distinct) int {
		return cmp.Or(cmp.Compare(a.key, b.key), bytes.Compare(a.collated, b.collated))
	})
	c := &column{Title: title, Role: r, Values: []string{""}, Rows: make([]int, len(rows))}
	for _, v := range values {
		v.index, c.Values = len(c.Values), append(c.Values, v.text)
	}
	for i, v := range rows {
		c.Rows[i] = v.index
	}
	return c
}

var digits = regexp.MustCompile(`\d+`)

// natural puts each number's length before it, so that vp9 sorts before vp10.
// The collator's own numeric order misplaces a zero that text follows.
func natural(s string) string {
	return digits.ReplaceAllStringFunc(s, func(number string) string { return strconv.Itoa(1000+len(number)) + number })
}

// At returns the text of a row.
func (c *column) At(row int) string { return c.Values[c.Rows[row]] }

// Len returns the number of rows.
func (t table) Len() int { return len(t.Columns[0].Rows) }

// Static returns the number of rows that the page holds as HTML.
func (t table) Static() int { return min(t.Len(), staticRows) }

// withoutEmpty drops the columns that have no value, but for the first.
func withoutEmpty(columns ...*column) []*column {
	return append(columns[:1], slices.DeleteFunc(columns[1:], func(c *column) bool { return len(c.Values) == 1 })...)
}
