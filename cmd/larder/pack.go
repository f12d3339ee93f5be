package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/larder-go/larder/datasource"
)

type packFlags struct {
	codeFlags
	options    datasource.PackOptions
	skipUnused bool
}

func (a *app) packCommand() *cobra.Command {
	var f packFlags
	cmd := &cobra.Command{
		Use:   "pack DIR OUT.zip",
		Short: "Write a folder into a reproducible zip",
		Long: `Write every file below DIR into an ordinary zip. Equal input gives equal
bytes, formats that are compressed already are stored as they are, and OUT.zip
is replaced only once the new pack is whole.

With --skip-unused it leaves out, and lists, the files that "larder check
--unused" reports.

DIR may also be any other source that can list its files.`,
		Example: `  larder pack content game.zip
  larder pack content game.zip --code ./... --skip-unused
  larder pack http://localhost:8080 snapshot.zip`,
		Args: arguments("DIR", "OUT.zip"),
		RunE: func(cmd *cobra.Command, args []string) error { return a.pack(cmd.Context(), args[0], args[1], f) },
	}
	flags := cmd.Flags()
	f.register(flags)
	flags.BoolVar(&f.options.All, "all", false, "also pack dot files and editors' temporary files")
	flags.BoolVar(&f.skipUnused, "skip-unused", false, "leave out the files that nothing reaches from the code; needs --code")
	return cmd
}

func (a *app) pack(ctx context.Context, location, out string, f packFlags) error {
	src, unused, err := a.openForPack(ctx, location, out, f)
	if err != nil {
		return err
	}
	defer src.Close()
	stats, err := datasource.WritePack(ctx, out, src, &f.options)
	if err != nil {
		return err
	}
	for _, name := range stats.Skipped {
		a.stdout.printf("left out: %s\n", printable(name))
	}
	for _, name := range unused {
		a.stdout.printf("left out as unused: %s\n", printable(name))
	}
	a.stdout.printf("Packed %s (%s) into %s (%s).\n",
		count(stats.Files, "file"), formatBytes(stats.Bytes), printable(out), formatBytes(stats.PackedBytes))
	return nil
}
