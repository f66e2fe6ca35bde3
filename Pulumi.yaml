name: bsd-ttys
description: Manages /etc/ttys on the hosts of an inventory
runtime:
  name: nodejs
  options:
    typescript: false
main: index.js
options:
  refresh: always
config:
  inventory:
    type: string
    description: The inventory file, from this folder
    default: inventory.yaml
