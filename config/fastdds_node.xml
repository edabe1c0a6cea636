<?xml version="1.0" encoding="UTF-8"?>
<!-- For our nodes alone. Other programs can use fastdds.xml. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <!-- Never wait to discover the client of a reply: it may have left, and the whole node would
       wait too. Our nodes send the reply later instead. Any other server would drop it. -->
  <data_writer profile_name="service">
    <qos>
      <reliability>
        <kind>RELIABLE</kind>
        <max_blocking_time><sec>0</sec><nanosec>0</nanosec></max_blocking_time>
      </reliability>
    </qos>
  </data_writer>
  <!-- Listen on UDP alone, for the reason that fastdds.xml gives. -->
  <participant profile_name="robokin_ros" is_default_profile="true">
    <rtps>
      <defaultUnicastLocatorList><locator><udpv4/></locator></defaultUnicastLocatorList>
    </rtps>
  </participant>
</profiles>
