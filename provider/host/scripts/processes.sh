#!/bin/sh
# Lists what runs and who is logged in.

. ./common.sh

ps -axww -o pid= -o ppid= -o command=
