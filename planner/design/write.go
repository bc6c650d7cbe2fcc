package design

import "slices"

// YAML returns the design file. Items are in the order of their names, one a
// line, so one design always gives the same bytes.
func (d *Design) YAML() []byte {
	out := append(appendYAMLString([]byte("network: "), d.Network), '\n')
	for _, k := range Kinds() {
		for i, it := range d.sortedItems(k) {
			if i == 0 {
				out = append(out, k.Plural()+":\n"...)
			}
			out = appendYAMLItem(out, it.value())
		}
	}
	return out
}

// appendYAMLItem writes an item on one line, or a field a line if any is nested.
func appendYAMLItem(out []byte, item Value) []byte {
	indent := "  - "
	if !slices.ContainsFunc(item.members, func(m member) bool { return m.value.form == mappingForm }) {
		return append(item.appendFlow(append(out, indent...), yamlSyntax), '\n')
	}
	for _, m := range item.members {
		out = append(m.appendFlow(append(out, indent...), yamlSyntax), '\n')
		indent = "    "
	}
	return out
}

// JSON returns the design file as JSON, laid out as YAML does it.
func (d *Design) JSON() []byte {
	out := appendJSONString([]byte("{\n  \"network\": "), d.Network)
	for _, k := range Kinds() {
		items := d.sortedItems(k)
		if len(items) == 0 {
			continue
		}
		separator := ",\n  \"" + k.Plural() + "\": [\n    "
		for _, it := range items {
			out = it.value().appendFlow(append(out, separator...), jsonSyntax)
			separator = ",\n    "
		}
		out = append(out, "\n  ]"...)
	}
	return append(out, "\n}\n"...)
}
