package design

import (
	"fmt"
	"strings"
)

// Kind is a kind of item.
type Kind string

// The kinds of item.
const (
	KindClass      Kind = "class"
	KindNode       Kind = "node"
	KindLink       Kind = "link"
	KindVP         Kind = "vp"
	KindConnection Kind = "connection"
	KindSwitch     Kind = "switch"
	KindRing       Kind = "ring"
)

// Kinds returns every kind, each after the kinds that it can refer to.
func Kinds() []Kind {
	return []Kind{KindClass, KindNode, KindLink, KindVP, KindConnection, KindSwitch, KindRing}
}

// Plural returns the key under which a design file lists items of this kind.
func (k Kind) Plural() string {
	if k == KindClass || k == KindSwitch {
		return string(k) + "es"
	}
	return string(k) + "s"
}

// ParseKind reads the name of a kind, singular or plural, in any letter case.
func ParseKind(text string) (Kind, error) {
	word := strings.ToLower(strings.TrimSpace(text))
	var names []string
	for _, k := range Kinds() {
		if word == string(k) || word == k.Plural() {
			return k, nil
		}
		names = append(names, string(k))
	}
	return "", fmt.Errorf("unknown kind %s; %s", quote(text), Suggest(text, names))
}
