package main

type brokerCommands struct{}
