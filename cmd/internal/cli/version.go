package cli

import "runtime/debug"

// version names this build: the release or commit that Go recorded in the
// binary, or "devel" where it recorded none.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
