package store

import (
	"regexp"
	"strings"
	"testing"
)

const manualPage = "../docs/project-file.md"

// Each sql block of the page is followed by a text block with its result on the
// first fixture, as sqlite3 -header prints it.
func TestDocumentedQueries(t *testing.T) {
	page, p := string(contents(t, manualPage)), create(t, copyOfFixture(t, 1))
	examples := regexp.MustCompile("(?s)```sql\n(.*?)```\n\n```text\n(.*?)```").FindAllStringSubmatch(page, -1)
	if len(examples) == 0 || len(examples) != strings.Count(page, "```sql") {
		t.Fatal("each query must be followed by its result")
	}
	for _, example := range examples {
		same(t, queryResult(t, p, example[1]), example[2])
	}
}

func queryResult(t *testing.T, p *Project, query string) string {
	t.Helper()
	rows, err := p.db.QueryContext(t.Context(), query)
	must(t, err)
	defer func() { must(t, rows.Close()) }()
	cells, err := rows.Columns()
	must(t, err)
	into := make([]any, len(cells))
	for i := range cells {
		into[i] = &cells[i]
	}
	result := strings.Join(cells, "|") + "\n"
	for rows.Next() {
		must(t, rows.Scan(into...))
		result += strings.Join(cells, "|") + "\n"
	}
	must(t, rows.Err())
	return result
}

func TestEveryTableAndColumnIsDocumented(t *testing.T) {
	page, p := string(contents(t, manualPage)), create(t, copyOfFixture(t, 1))
	var names []string
	must(t, p.db.Select(&names, `
		SELECT name FROM sqlite_schema WHERE type IN ('table', 'view')
		UNION SELECT c.name FROM sqlite_schema s, pragma_table_info(s.name) c WHERE s.type IN ('table', 'view')`))
	for _, name := range names {
		if !strings.Contains(page, "`"+name+"`") {
			t.Errorf("%s does not mention %s", manualPage, name)
		}
	}
}
