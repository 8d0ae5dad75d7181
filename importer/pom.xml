<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 http://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.gnomon</groupId>
    <artifactId>gnomon</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>gnomon-importer</artifactId>
  <description>Turns another time daemon's configuration into gnomon's settings.</description>

  <dependencies>
    <dependency>
      <groupId>io.gnomon</groupId>
      <artifactId>gnomon-settings</artifactId>
    </dependency>
    <dependency>
      <groupId>org.tomlj</groupId>
      <artifactId>tomlj</artifactId>
    </dependency>
  </dependencies>
</project>
