package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.com/atmplan/planner/design"
)

// usageError says what is wrong with a command line, and where its help is.
func usageError(cmd *cobra.Command, format string, args ...any) error {
	return fmt.Errorf("%s\nRun \"%s --help\" for usage and examples", fmt.Sprintf(format, args...), cmd.CommandPath())
}

// arguments accepts from least to most arguments, or any number from least if
// most is negative.
func arguments(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		usage := strings.TrimSuffix(cmd.UseLine(), " [flags]")
		switch {
		case len(args) < least:
			return usageError(cmd, "an argument is missing; the form is: %s", usage)
		case most >= 0 && len(args) > most:
			return usageError(cmd, "unexpected argument %q; the form is: %s", args[most], usage)
		}
		return nil
	}
}

// suggest returns the end of a message about a mistyped word: the nearest of
// the candidates, or else a list of them.
func suggest(word string, candidates []string) string {
	return "; " + design.Suggest(word, candidates)
}

// flagError words an error of the flag parser for the user.
func flagError(cmd *cobra.Command, err error) error {
	if words := cmd.Flags().Args(); len(words) > 0 && cmd.HasSubCommands() {
		return unknownCommand(cmd, words[0]) // the flag may be right for the command that was meant
	}
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		var names []string
		cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, "--"+f.Name) })
		if letters := unknown.GetSpecifiedShortnames(); letters != "" {
			return usageError(cmd, "unknown flag -%s%s", letters, suggest("--"+letters, names))
		}
		name := "--" + unknown.GetSpecifiedName()
		return usageError(cmd, "unknown flag %s%s", name, suggest(name, names))
	}
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		return usageError(cmd, "--%s %q: %s", invalid.GetFlag().Name, invalid.GetValue(), expectedValue(invalid))
	}
	return usageError(cmd, "%v", err)
}

// expectedValue says what a flag wanted in place of the value that it refused.
func expectedValue(invalid *pflag.InvalidValueError) string {
	switch invalid.GetFlag().Value.Type() {
	case "int", "int64":
		return "expected a whole number"
	case "uint", "uint64":
		return "expected a whole number from 0"
	case "float64":
		return "expected a number"
	case "bool":
		return "expected true or false"
	case "duration":
		return "expected a time such as 30s or 5m"
	}
	return invalid.Unwrap().Error()
}

// refuseUnknownCommands makes a word that names none of a command's
// subcommands an error. Left alone, cobra would print the help and succeed.
func refuseUnknownCommands(cmd *cobra.Command) {
	if cmd.HasSubCommands() && !cmd.Runnable() {
		cmd.Args = cobra.ArbitraryArgs
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				return unknownCommand(cmd, args[0])
			}
			return cmd.Help()
		}
	}
	for _, sub := range cmd.Commands() {
		refuseUnknownCommands(sub)
	}
}

func unknownCommand(parent *cobra.Command, word string) error {
	var names []string
	for _, sub := range parent.Commands() {
		if !sub.Hidden {
			names = append(names, sub.Name())
		}
	}
	return usageError(parent, "unknown command %q%s", word, suggest(word, names))
}

func newHelpCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "help [COMMAND]",
		Short: "Show a command's flags and examples",
		RunE: func(cmd *cobra.Command, args []string) error {
			topic, rest, err := cmd.Root().Find(args)
			if err != nil {
				return err
			}
			if len(rest) > 0 && topic.HasSubCommands() {
				return unknownCommand(topic, rest[0])
			}
			topic.InitDefaultHelpFlag()
			topic.InitDefaultVersionFlag()
			return topic.Help()
		},
	}
}
