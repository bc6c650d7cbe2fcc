package cli

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"
	"sync"
	"time"
)

// version names this build: the release or commit that Go recorded in the
// binary, or "devel" where it recorded none.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}

// build names the atmplan that makes a plan. Builds that have no release or
// commit of their own can size differently, so they add a hash of the program.
var build = sync.OnceValue(func() string {
	name := version()
	if name != "devel" && !strings.HasSuffix(name, "+dirty") {
		return name
	}
	hash := sha256.New()
	if err := copyProgram(hash); err != nil {
		fmt.Fprint(hash, time.Now()) // then it is like no other
	}
	return fmt.Sprintf("%s.%x", name, hash.Sum(nil)[:4])
})

func copyProgram(to io.Writer) error {
	path, err := os.Executable()
	if err != nil {
		return err
	}
	program, err := os.Open(path)
	if err != nil {
		return err
	}
	_, err = io.Copy(to, program)
	return errors.Join(err, program.Close())
}
