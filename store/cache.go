package store

import (
	"bytes"
	"context"
	"crypto/sha256"
	"database/sql"
	"errors"
)

// Cache returns what SaveCache last kept for a network. It returns nil where
// there is none, another version wrote it, or it fails its digest.
func (p *Project) Cache(ctx context.Context, name, version string) (data []byte, err error) {
	err = p.readNetwork(ctx, name, func(t *tx, n network) error {
		var found struct{ Digest, Data []byte }
		err := t.get(&found, `SELECT digest, data FROM solver_cache WHERE network = ? AND version = ?`, n.ID, version)
		if errors.Is(err, sql.ErrNoRows) {
			return nil
		}
		if digest := sha256.Sum256(found.Data); bytes.Equal(digest[:], found.Digest) {
			data = found.Data
		}
		return err
	})
	return data, err
}

// SaveCache keeps a marshalled planner.Cache for a network, in place of the one
// before. It only saves time, and is no part of the history.
func (p *Project) SaveCache(ctx context.Context, name, version string, data []byte) error {
	digest := sha256.Sum256(data)
	return p.writeNetwork(ctx, name, func(t *tx, n network) error {
		// Deleting first lets the new row take the old one's pages.
		if err := t.exec(`DELETE FROM solver_cache WHERE network = ?`, n.ID); err != nil {
			return err
		}
		return t.exec(`INSERT INTO solver_cache (network, version, digest, data) VALUES (?, ?, ?, ?)`,
			n.ID, version, digest[:], notNil(data))
	})
}
