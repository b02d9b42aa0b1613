package main

type driveCommands struct{}
