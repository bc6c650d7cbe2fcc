// Package migrations holds the SQL that builds a project file. File N turns
// format N-1 into format N. A file that has been released is never edited.
package migrations

import "embed"

// FS holds the numbered .sql files, in goose's format.
//
//go:embed *.sql
var FS embed.FS
