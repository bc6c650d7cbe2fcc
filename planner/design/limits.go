package design

// Limits on a design and its file. A design of 100,000 connections takes about
// 9 MB and a million values.
const (
	MaxFileSize = 64 << 20 // bytes of UTF-8
	MaxItems    = 500_000  // of all kinds together

	maxValues     = 6_000_000 // keys, values, lists and mappings, with aliases expanded
	maxDepth      = 32        // of lists and mappings
	maxNameLength = 1000      // bytes
)
