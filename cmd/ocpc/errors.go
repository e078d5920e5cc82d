package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strconv"
	"strings"
)

// The exit statuses.
const (
	exitOK = iota
	exitFailed
	exitBadInput
)

// exitError is the status of a failure that has already been reported.
type exitError int

func (e exitError) Error() string { return "exit status " + strconv.Itoa(int(e)) }

func errorOfStatus(status int) error {
	if status == exitOK {
		return nil
	}
	return exitError(status)
}

// isToolchainFault reports whether a compile failed for a reason other than the model or the user's Ctrl-C.
func isToolchainFault(err error) bool {
	_, isListing := errors.AsType[listingError](err)
	return err != nil && !isListing && !errors.Is(err, context.Canceled)
}

// guard turns a panic into an error, since a stack trace tells the user nothing.
func guard(action func() error) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal error: %v\nThis is a fault in ocpc, not in your input: please report it with the model", fault)
		}
	}()
	return action()
}

// report prints an error and returns the status to exit with.
func report(err error) int {
	if err == nil {
		return exitOK
	}
	if status, ok := errors.AsType[exitError](err); ok {
		return int(status)
	}
	if _, ok := errors.AsType[listingError](err); ok {
		fmt.Fprintln(os.Stderr, strings.TrimRight(err.Error(), "\n"))
		return exitBadInput
	}
	if errors.Is(err, context.Canceled) {
		fmt.Fprintln(os.Stderr, "error: interrupted")
		return exitFailed
	}
	fmt.Fprintln(os.Stderr, "error:", err)
	return exitBadInput
}

// fileError says what could not be done to a file, without the system call's name.
func fileError(verb, path string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("cannot %s %s: %w", verb, path, err)
}

// listingError holds messages that begin with their place in a model.
type listingError struct{ error }
