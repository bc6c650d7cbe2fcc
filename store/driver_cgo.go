//go:build cgo

package store

import (
	"errors"
	"strings"

	"github.com/mattn/go-sqlite3"
)

// checkDriver reports whether this build holds SQLite.
func checkDriver() error { return nil }

// classify returns the kind of an error of SQLite's, or nil for any other.
func classify(err error) error {
	var e sqlite3.Error
	if !errors.As(err, &e) {
		return nil
	}
	switch {
	case e.Code == sqlite3.ErrNotADB:
		return ErrForeign
	case e.Code == sqlite3.ErrCorrupt,
		e.Code == sqlite3.ErrError && (strings.HasPrefix(e.Error(), "no such ") || e.Error() == "unsupported file format"):
		return ErrDamaged
	case e.Code == sqlite3.ErrBusy:
		return ErrBusy
	case e.ExtendedCode == sqlite3.ErrReadonlyRollback:
		return errHalfDone
	case e.Code == sqlite3.ErrReadonly:
		return ErrReadOnly
	case e.Code == sqlite3.ErrFull, e.Code == sqlite3.ErrIoErr:
		return ErrDisk
	case e.Code == sqlite3.ErrCantOpen, e.Code == sqlite3.ErrPerm:
		return errCannotOpen
	}
	return nil
}
