# Builds the Python bindings of one interface package against the ROS wheels from PyPI.
# The package's msg/, srv/ and action/ folders lie beside this file; PACKAGE is its name.
cmake_minimum_required(VERSION 3.24)
project(${PACKAGE} C CXX)

set(dependencies action_msgs builtin_interfaces geometry_msgs std_msgs trajectory_msgs)
foreach(name ament_cmake rosidl_default_generators ${dependencies})
  find_package(${name} REQUIRED)
endforeach()

# The wheels name include folders of the machine that built them, which CMake refuses.
get_directory_property(imported IMPORTED_TARGETS)
list(FILTER imported INCLUDE REGEX "__rosidl_generator_py$")
set_target_properties(${imported} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "")

# Python needs none of the C++ bindings, which would take most of the time.
list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "_cpp:")

set(CMAKE_INSTALL_RPATH "$ORIGIN;$ORIGIN/../../lib")
set(PYTHON_INSTALL_DIR python)
file(GLOB files RELATIVE ${CMAKE_SOURCE_DIR} msg/*.msg srv/*.srv action/*.action)
rosidl_generate_interfaces(${PACKAGE} ${files} DEPENDENCIES ${dependencies})

# Compiled as one file, this library reads the large Fast CDR headers only once.
set_target_properties(${PACKAGE}__rosidl_typesupport_fastrtps_c PROPERTIES
  UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

# ROS opens these two by bare name. Once they are linked in, that needs no LD_LIBRARY_PATH.
target_link_libraries(${PACKAGE}__rosidl_typesupport_c PRIVATE
  -Wl,--no-as-needed
  ${PACKAGE}__rosidl_typesupport_fastrtps_c
  ${PACKAGE}__rosidl_typesupport_introspection_c)
