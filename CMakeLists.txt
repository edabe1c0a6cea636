cmake_minimum_required(VERSION 3.21)
project(robokin_ros)

option(ROBOKIN_VENDOR "Install Numba and ruckig into the package, and compile the solvers" ON)

set(interface_dependencies action_msgs builtin_interfaces geometry_msgs std_msgs trajectory_msgs)
foreach(name ament_cmake ament_cmake_python rosidl_default_generators ${interface_dependencies})
  find_package(${name} REQUIRED)
endforeach()

# ROS from PyPI names include folders of the machine that built it, which CMake refuses.
get_directory_property(python_bindings IMPORTED_TARGETS)
list(FILTER python_bindings INCLUDE REGEX "__rosidl_generator_py$")
foreach(target ${python_bindings})
  set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "")
endforeach()

file(GLOB interfaces CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
  msg/*.msg srv/*.srv action/*.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces} DEPENDENCIES ${interface_dependencies})

install(DIRECTORY config launch urdf DESTINATION share/${PROJECT_NAME}
  PATTERN __pycache__ EXCLUDE)

# Installs a program that imports `function` from `module` and exits with what it returns.
function(install_entry_point name destination module function arguments)
  set(script ${PROJECT_BINARY_DIR}/entry_points/${name})
  file(GENERATE OUTPUT ${script}
    CONTENT "#!${Python3_EXECUTABLE}\nfrom ${module} import ${function}\n\nraise SystemExit(${function}(${arguments}))\n"
    FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  install(PROGRAMS ${script} DESTINATION ${destination})
endfunction()

install_entry_point(robokin bin robokin_ros.cli.main main "")
foreach(node encoder_emulator kinematics trajectory_server visualizer)
  install_entry_point(${node} lib/${PROJECT_NAME} robokin_ros.nodes.entry run "'${node}'")
endforeach()

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  ament_add_pytest_test(bringup test/bringup TIMEOUT 900)
  ament_add_pytest_test(integration test/integration TIMEOUT 900)
  ament_add_pytest_test(manual test/test_manual.py TIMEOUT 1800)
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()

# The generator makes the Python package; our modules join it and replace its empty __init__.py.
# From ament_cmake 2.8.7 on it is ament_package() that installs that file, so this must follow.
install(DIRECTORY ${PROJECT_NAME}/ DESTINATION ${PYTHON_INSTALL_DIR}/${PROJECT_NAME}
  PATTERN __pycache__ EXCLUDE)

install(CODE "execute_process(COMMAND
  \"${Python3_EXECUTABLE}\" \"${PROJECT_SOURCE_DIR}/cmake/vendor.py\"
  \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/${PYTHON_INSTALL_DIR}\"
  $<IF:$<BOOL:${ROBOKIN_VENDOR}>,ON,OFF>)")
