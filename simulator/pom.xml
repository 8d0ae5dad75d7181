<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 http://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.gnomon</groupId>
    <artifactId>gnomon</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>gnomon-simulator</artifactId>
  <description>Runs the shipped code in simulated worlds, for the scenario tests, the histories and the accuracy benchmark. Never shipped.</description>

  <properties>
    <test.compiler>-XX:TieredStopAtLevel=4</test.compiler>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.gnomon</groupId>
      <artifactId>gnomon-core</artifactId>
    </dependency>
    <dependency>
      <groupId>io.gnomon</groupId>
      <artifactId>gnomon-server</artifactId>
    </dependency>
    <dependency>
      <groupId>com.google.code.gson</groupId>
      <artifactId>gson</artifactId>
    </dependency>
    <dependency>
      <groupId>io.gnomon</groupId>
      <artifactId>gnomon-testkit</artifactId>
    </dependency>
  </dependencies>

  <build>
    <finalName>gnomon-simulator</finalName>
  </build>

  <profiles>
    <profile>
      <!-- For bench/accuracy, which runs the classes where they are compiled. -->
      <id>accuracy</id>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-dependency-plugin</artifactId>
            <executions>
              <execution>
                <phase>compile</phase>
                <goals>
                  <goal>build-classpath</goal>
                </goals>
                <configuration>
                  <includeScope>runtime</includeScope>
                  <outputFile>${project.build.directory}/accuracy.classpath</outputFile>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
