package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/takt-fleet/takt/launch/internal/edge"
)

type backupCommand struct {
	Folder string   `arg:"" help:"The folder to make. It must not exist yet."`
	API    apiFlags `embed:""`
}

func (*backupCommand) Help() string {
	return `The edge must run with --http, and the user needs the role operator. To restore the copy, stop the edge and start it with the copy as its --data.

Examples:

	takt backup /backups/monday
	takt backup monday --http https://edge.local:8080 --tls-ca ca.pem --user anna`
}

func (cmd *backupCommand) Run(c *console) error {
	if _, err := os.Lstat(cmd.Folder); !errors.Is(err, fs.ErrNotExist) {
		return badInput(fmt.Errorf("%s exists already, or cannot be reached; a backup replaces nothing", cmd.Folder))
	}
	if err := os.MkdirAll(filepath.Dir(filepath.Clean(cmd.Folder)), 0o700); err != nil {
		return badInput(err)
	}
	get, err := cmd.API.connect(c)
	if err != nil {
		return err
	}
	archive, err := get("backup", nil)
	if err != nil {
		return err
	}
	defer archive.Close()
	if err := edge.UnpackBackup(archive, cmd.Folder); err != nil {
		return err
	}
	_, err = fmt.Fprintf(c.out, "Copied the edge's data to %s.\n", cmd.Folder)
	return err
}
