"""What `pynq get-notebooks fringetv` delivers: every file in this folder but this one."""
