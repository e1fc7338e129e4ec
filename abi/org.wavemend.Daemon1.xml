<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
 "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<!-- The bus API of wavemendd. org.wavemend.Daemon1(5) is its manual. -->
<node>
  <!-- On /org/wavemend/Daemon1, which is also an org.freedesktop.DBus.ObjectManager. -->
  <interface name="org.wavemend.Daemon1">
    <!-- Each file is a role (input, output or picture), a name for messages and a descriptor.
         Options are the command line's words. A value is a string, a boolean or a number;
         the contents of a plugin's file parameter are bytes under "file:" and its path.
         Returns once the options are known to be good. -->
    <method name="StartJob">
      <arg name="kind" type="s" direction="in"/>
      <arg name="files" type="a(ssh)" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="job" type="o" direction="out"/>
    </method>
    <!-- By name, or by id in decimal. -->
    <method name="FindJob">
      <arg name="name" type="s" direction="in"/>
      <arg name="job" type="o" direction="out"/>
    </method>
    <!-- Name, description, the mistake that makes it unusable or "", and options. -->
    <method name="ListProfiles">
      <arg name="profiles" type="a(sssa{ss})" direction="out"/>
    </method>
    <!-- Name, path, state (loaded or rejected), the reason if rejected, and the jobs using it. -->
    <method name="ListModules">
      <arg name="modules" type="a(ssssas)" direction="out"/>
    </method>
    <!-- Algorithms that need a newer wavemend, of one module or for "" of all: module, kind or ""
         if that is unknown, name, driver and the reason. -->
    <method name="ListSkipped">
      <arg name="module" type="s" direction="in"/>
      <arg name="algorithms" type="a(sssss)" direction="out"/>
    </method>
    <method name="LoadModule">
      <arg name="module" type="s" direction="in"/>
    </method>
    <method name="UnloadModule">
      <arg name="module" type="s" direction="in"/>
    </method>
    <method name="ReloadModule">
      <arg name="module" type="s" direction="in"/>
    </method>
    <property name="Version" type="s" access="read"/>
    <property name="DefaultProfile" type="s" access="read"/>
  </interface>

  <!-- On /org/wavemend/Daemon1/job/ID. The object goes away after Finished. -->
  <interface name="org.wavemend.Job1">
    <method name="Swap">
      <arg name="options" type="a{sv}" direction="in"/>
    </method>
    <!-- Gives a receiver another input, with a name for messages. The one option is source. -->
    <method name="Tune">
      <arg name="input" type="h" direction="in"/>
      <arg name="name" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>
    <method name="Stop"/>
    <!-- The error is a D-Bus error name, and empty on success. -->
    <signal name="Finished">
      <arg name="error" type="s"/>
      <arg name="message" type="s"/>
      <arg name="report" type="a{sv}"/>
    </signal>
    <!-- The level is warning or info. -->
    <signal name="Notice">
      <arg name="level" type="s"/>
      <arg name="message" type="s"/>
    </signal>
    <signal name="Fault">
      <arg name="algorithm" type="s"/>
      <arg name="message" type="s"/>
    </signal>
    <!-- At the first picture from the input that Tune gave this name. -->
    <signal name="Tuned">
      <arg name="name" type="s"/>
    </signal>
    <!-- That input cannot be read, or is no stream. The receiver holds its picture. -->
    <signal name="TuneFailed">
      <arg name="name" type="s"/>
      <arg name="message" type="s"/>
    </signal>
    <property name="Id" type="u" access="read"/>
    <property name="Name" type="s" access="read"/>
    <property name="Kind" type="s" access="read"/>
    <property name="Owner" type="u" access="read"/>
    <property name="Detached" type="b" access="read"/>
    <!-- starting, waiting, running, holding or stopping -->
    <property name="State" type="s" access="read"/>
    <property name="Pipeline" type="a{ss}" access="read"/>
    <property name="Quarantined" type="as" access="read"/>
    <!-- From 0 to 1, or negative when the length is unknown. -->
    <property name="Progress" type="d" access="read"/>
    <property name="Frames" type="t" access="read"/>
    <property name="FramesRepeated" type="t" access="read"/>
    <property name="FramesDropped" type="t" access="read"/>
    <property name="Bitrate" type="d" access="read"/>
    <property name="Loss" type="d" access="read"/>
    <property name="BitErrorRate" type="d" access="read"/>
    <property name="Concealed" type="d" access="read"/>
    <!-- In seconds, or 0 when it is unknown. -->
    <property name="Latency" type="d" access="read"/>
    <!-- A receiver's none, good, stalled, stopped, ended or lost. Empty for other jobs. -->
    <property name="Reception" type="s" access="read"/>
    <!-- The udp:// URL that a receiver listens on. Empty for other inputs and jobs. -->
    <property name="Address" type="s" access="read"/>
  </interface>

  <!-- On /org/wavemend/Daemon1/algorithm/KIND/DRIVER, escaped as sd_bus_path_encode does. -->
  <interface name="org.wavemend.Algorithm1">
    <property name="Kind" type="s" access="read"/>
    <property name="Name" type="s" access="read"/>
    <property name="Driver" type="s" access="read"/>
    <property name="Summary" type="s" access="read"/>
    <property name="Module" type="s" access="read"/>
    <property name="Priority" type="i" access="read"/>
    <property name="Revision" type="u" access="read"/>
    <property name="Offers" type="as" access="read"/>
    <property name="Needs" type="as" access="read"/>
    <!-- Each has name, type, scope and help, and as they apply default, min, max and choices. -->
    <property name="Parameters" type="aa{sv}" access="read"/>
  </interface>
</node>
