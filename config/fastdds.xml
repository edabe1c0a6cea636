<?xml version="1.0" encoding="UTF-8"?>
<!-- Fast DDS drops a reply if a new client is not fully discovered within 0.1 s of its request.
     On a busy machine that takes longer, and the client would then wait for ever. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <data_writer profile_name="service">
    <qos>
      <reliability>
        <kind>RELIABLE</kind>
        <max_blocking_time><sec>5</sec></max_blocking_time>
      </reliability>
    </qos>
  </data_writer>
</profiles>
