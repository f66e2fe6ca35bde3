#!/bin/sh
# Lists what runs and who is logged in.

. ./common.sh

section processes
ps -axww -o pid -o ppid -o command
section who
who
finish ok
