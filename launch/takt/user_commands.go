package main

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"text/tabwriter"

	"golang.org/x/term"

	"github.com/takt-fleet/takt/launch/internal/users"
)

type userCommands struct {
	Add    userAddCommand    `cmd:"" help:"Add a user, or change one's password or role."`
	Remove userRemoveCommand `cmd:"" help:"Remove a user. A running broker disconnects it."`
	List   userListCommand   `cmd:"" help:"List the users and their roles."`
}

type usersFileFlag struct {
	Users string `default:"users.json" placeholder:"FILE" help:"The users file (default: ${default})."`
}

type userAddCommand struct {
	Name         string        `arg:"" help:"The name to log in with."`
	Role         users.Role    `required:"" placeholder:"ROLE" help:"edge, vehicle, driver, bridge, device, operator or monitor."`
	Vehicle      string        `placeholder:"ID" help:"For the roles vehicle and driver: the vehicle's id, if that is not the user's name."`
	Device       string        `placeholder:"ID" help:"For the role device: the door's or the lift's id, if that is not the user's name."`
	Fleet        string        `placeholder:"NAME" help:"Limit the user to this fleet."`
	VDA5050      string        `name:"vda5050" placeholder:"TOPIC" help:"For the role vehicle: also let it use the VDA 5050 topics below this one, such as uagv/v2/acme/0042. For the role bridge: the prefixes of its vehicles, such as uagv/v2,vda5050/v3."`
	PasswordFile string        `placeholder:"FILE" help:"Read the password from this file, and not from TAKT_PASSWORD or a prompt."`
	Certificate  bool          `help:"Set no password: the user logs in only with a client certificate of its name."`
	Replace      bool          `help:"Replace the user of that name, if there is one."`
	File         usersFileFlag `embed:""`
}

func (userAddCommand) Help() string {
	return `The file is made if there is none. A running broker picks up the change.

Roles:

	edge        reads and writes everything: planner and coordinator
	vehicle     reads its own topics; writes its state, command and odometry
	driver      reads its vehicle's spec and commands; writes its odometry
	bridge      reads every vehicle's topics, writes their states, and commands VDA 5050 vehicles
	device      reads the calls of one door or lift; writes its status
	operator    reads everything; sends requests
	monitor     reads everything

Examples:

	takt user add anna --role operator
	takt user add cart-1 --role vehicle --password-file cart-1.password
	takt user add anna --role monitor --replace`
}

func (a userAddCommand) Run(c *console) error {
	user := users.User{Name: a.Name, Role: a.Role, Vehicle: a.Vehicle, Fleet: a.Fleet, VDA5050: a.VDA5050, Device: a.Device}
	if user.Role.HasVehicle() {
		user.Vehicle = cmp.Or(user.Vehicle, user.Name)
	}
	if user.Role == users.Device {
		user.Device = cmp.Or(user.Device, user.Name)
	}
	if err := user.Validate(); err != nil {
		return badInput(err)
	}
	password, err := a.password(c)
	if err != nil {
		return err
	}
	err = users.Add(a.File.Users, user, password, a.Replace)
	if errors.Is(err, users.ErrExists) {
		err = fmt.Errorf("%w; --replace sets its password and role anew", err)
	}
	if err != nil {
		return badInput(err)
	}
	fmt.Fprintf(c.out, "%s: %s has the role %s\n", a.File.Users, user.Name, user.Role)
	return nil
}

func (a userAddCommand) password(c *console) (string, error) {
	if a.Certificate && a.PasswordFile != "" {
		return "", badInput(errors.New("--certificate sets no password: leave out --password-file"))
	}
	if a.Certificate {
		return rand.Text(), nil // which nobody is told
	}
	password, err := fleetPassword.read(a.PasswordFile)
	if err == nil && password == "" {
		return askPassword(c)
	}
	return password, err
}

// askPassword asks twice on the terminal, with no echo.
func askPassword(c *console) (string, error) {
	in, ok := c.in.(*os.File)
	if !ok || !term.IsTerminal(int(in.Fd())) {
		return "", badInput(errors.New("there is no terminal to ask for the password on: give --password-file, or set TAKT_PASSWORD"))
	}
	state, err := term.GetState(int(in.Fd()))
	if err != nil {
		return "", err
	}
	defer term.Restore(int(in.Fd()), state) // Ctrl-C leaves the echo off
	var typed [2]string
	for i, prompt := range []string{"Password: ", "Again: "} {
		fmt.Fprint(c.err, prompt)
		done := make(chan error, 1)
		go func() {
			line, err := term.ReadPassword(int(in.Fd()))
			typed[i] = string(line)
			done <- err
		}()
		select {
		case err = <-done:
		case <-c.ctx.Done():
			err = errors.New("interrupted")
		}
		fmt.Fprintln(c.err)
		if err != nil {
			return "", fmt.Errorf("no user was added: %w", err)
		}
		if err := users.CheckPassword(typed[i]); err != nil {
			return "", badInput(err)
		}
	}
	if typed[0] != typed[1] {
		return "", badInput(errors.New("the two passwords differ"))
	}
	return typed[0], nil
}

type userRemoveCommand struct {
	Name string        `arg:"" help:"The user to remove."`
	File usersFileFlag `embed:""`
}

func (userRemoveCommand) Help() string { return "Example:\n\n\ttakt user remove cart-1" }

func (r userRemoveCommand) Run(c *console) error {
	if err := users.Remove(r.File.Users, r.Name); err != nil {
		return badInput(err)
	}
	fmt.Fprintf(c.out, "%s: removed %s\n", r.File.Users, r.Name)
	return nil
}

type userListCommand struct {
	JSON bool          `help:"Print JSON."`
	File usersFileFlag `embed:""`
}

func (userListCommand) Help() string {
	return "Example:\n\n\ttakt user list --users /etc/takt/users.json"
}

func (l userListCommand) Run(c *console) error {
	list, err := users.List(l.File.Users)
	if err != nil {
		return badInput(err)
	}
	if l.JSON {
		return json.NewEncoder(c.out).Encode(list)
	}
	table := tabwriter.NewWriter(c.out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "NAME\tROLE\tVEHICLE\tFLEET")
	for _, u := range list {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", u.Name, u.Role, cmp.Or(u.Vehicle, u.Device, "-"), cmp.Or(u.Fleet, "(all)"))
	}
	return table.Flush()
}
