package cli

import (
	"errors"
	"fmt"
	"strings"

	"example.com/atmplan/planner/design"
)

// setField carries out one KIND/NAME/FIELD=VALUE. A name may hold slashes and
// equals signs, and a value slashes, so it takes the first equals sign that ends
// the path of a field.
func setField(d *design.Design, word string) error {
	var first error
	for at, r := range word {
		if r != '=' {
			continue
		}
		kind, name, field, err := splitField(word[:at])
		var item design.Item
		if err == nil {
			item, err = d.Item(kind, name)
		}
		if err == nil {
			return item.Set(field, word[at+1:])
		}
		if first == nil {
			first = err
		}
	}
	if first == nil {
		return errors.New("write KIND/NAME/FIELD=VALUE, such as vp/media/buffer=500")
	}
	return first
}

// splitField splits KIND/NAME/FIELD at its first and last slash.
func splitField(path string) (kind design.Kind, name, field string, err error) {
	first, last := strings.Index(path, "/"), strings.LastIndex(path, "/")
	if first == last {
		return "", "", "", fmt.Errorf("%q is not KIND/NAME/FIELD, such as vp/media/buffer", path)
	}
	kind, err = design.ParseKind(path[:first])
	return kind, path[first+1 : last], path[last+1:], err
}
