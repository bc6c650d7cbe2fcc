package cli

import (
	"io"
	"os"

	"example.com/atmplan/planner/design"
)

// readDesign reads a design file, or standard input if path is "-".
func (a *app) readDesign(path string) (*design.Design, error) {
	source := a.stdin
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer func() { _ = file.Close() }()
		source = file
	}
	data, err := io.ReadAll(io.LimitReader(source, design.MaxFileSize+1))
	if err != nil {
		return nil, err
	}
	return design.Parse(path, data)
}
