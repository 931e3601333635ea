# Writes the man page to OUTPUT. Commands and options come from PROGRAM's --help, so none is missed.
cmake_minimum_required(VERSION 3.20)

function(ask_for_help result)
  execute_process(COMMAND ${PROGRAM} ${ARGN} --help OUTPUT_VARIABLE text COMMAND_ERROR_IS_FATAL ANY)
  set(${result} "${text}" PARENT_SCOPE)
endfunction()

ask_for_help(overview)
string(REGEX MATCHALL "\n  [a-z-]+" names "${overview}")
set(commands "")
foreach(name IN LISTS names)
  string(STRIP "${name}" name)
  ask_for_help(help ${name})
  string(REPLACE "\\" "\\e" help "${help}")
  string(REGEX REPLACE "\n  (-[a-z-]+)( [^ \n]*) +" "\n.TP\n\\\\fB\\1\\\\fI\\2\\\\fR\n\\\\&" help
                       "${help}")
  string(REGEX REPLACE "^Usage: (lcmstation ${name})([^\n]*)\n\n"
                       ".SS ${name}\n\\\\fB\\1\\\\fR\\2\n.PP\n" help "${help}")
  string(REPLACE "\n\n" "\n" help "${help}")
  string(REPLACE "-" "\\-" help "${help}")
  string(APPEND commands "${help}")
endforeach()
string(STRIP "${commands}" commands)
string(TIMESTAMP date "%Y-%m-%d" UTC)
file(READ ${CMAKE_CURRENT_LIST_DIR}/lcmstation.1.in template)
string(CONFIGURE "${template}" page @ONLY)
file(WRITE ${OUTPUT} "${page}")
