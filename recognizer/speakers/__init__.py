"""An enrolled speaker, and the file that stores one."""
