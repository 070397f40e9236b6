<?xml version="1.0" encoding="UTF-8"?>
<OfficeApp xmlns="http://schemas.microsoft.com/office/appforoffice/1.1"
           xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
           xmlns:bt="http://schemas.microsoft.com/office/officeappbasictypes/1.0"
           xsi:type="TaskPaneApp">
  <Id>{id}</Id>
  <Version>{version}</Version>
  <ProviderName>tradecredit</ProviderName>
  <DefaultLocale>en-US</DefaultLocale>
  <DisplayName DefaultValue="tradecredit"/>
  <Description DefaultValue="What to order today, at what price, and on whose terms."/>
  <IconUrl DefaultValue="{root}/icon-32.png"/>
  <HighResolutionIconUrl DefaultValue="{root}/icon-64.png"/>
  <SupportUrl DefaultValue="{root}/help.html"/>
  <Hosts>
    <Host Name="Workbook"/>
  </Hosts>
  <Requirements>
    <Sets DefaultMinVersion="1.1">
      <Set Name="SharedRuntime" MinVersion="1.1"/>
    </Sets>
  </Requirements>
  <DefaultSettings>
    <SourceLocation DefaultValue="{root}/pane.html"/>
  </DefaultSettings>
  <Permissions>ReadWriteDocument</Permissions>
  <VersionOverrides xmlns="http://schemas.microsoft.com/office/taskpaneappversionoverrides"
                    xsi:type="VersionOverridesV1_0">
    <Hosts>
      <Host xsi:type="Workbook">
        <Runtimes>
          <Runtime resid="pane" lifetime="long"/>
        </Runtimes>
        <AllFormFactors>
          <ExtensionPoint xsi:type="CustomFunctions">
            <Script><SourceLocation resid="script"/></Script>
            <Page><SourceLocation resid="pane"/></Page>
            <Metadata><SourceLocation resid="metadata"/></Metadata>
            <Namespace resid="namespace"/>
          </ExtensionPoint>
        </AllFormFactors>
        <DesktopFormFactor>
          <FunctionFile resid="pane"/>
          <ExtensionPoint xsi:type="PrimaryCommandSurface">
            <OfficeTab id="TabHome">
              <Group id="tradecredit.group">
                <Label resid="group"/>
                <Icon>
                  <bt:Image size="16" resid="icon16"/>
                  <bt:Image size="32" resid="icon32"/>
                  <bt:Image size="80" resid="icon80"/>
                </Icon>
                <Control xsi:type="Button" id="tradecredit.open">
                  <Label resid="name"/>
                  <Supertip>
                    <Title resid="name"/>
                    <Description resid="tip"/>
                  </Supertip>
                  <Icon>
                    <bt:Image size="16" resid="icon16"/>
                    <bt:Image size="32" resid="icon32"/>
                    <bt:Image size="80" resid="icon80"/>
                  </Icon>
                  <Action xsi:type="ShowTaskpane">
                    <SourceLocation resid="pane"/>
                  </Action>
                </Control>
              </Group>
            </OfficeTab>
          </ExtensionPoint>
        </DesktopFormFactor>
      </Host>
    </Hosts>
    <Resources>
      <bt:Images>
        <bt:Image id="icon16" DefaultValue="{root}/icon-16.png"/>
        <bt:Image id="icon32" DefaultValue="{root}/icon-32.png"/>
        <bt:Image id="icon80" DefaultValue="{root}/icon-80.png"/>
      </bt:Images>
      <bt:Urls>
        <bt:Url id="pane" DefaultValue="{root}/pane.html"/>
        <bt:Url id="script" DefaultValue="{root}/functions.js"/>
        <bt:Url id="metadata" DefaultValue="{root}/functions.json"/>
      </bt:Urls>
      <bt:ShortStrings>
        <bt:String id="namespace" DefaultValue="{namespace}"/>
        <bt:String id="group" DefaultValue="Buying"/>
        <bt:String id="name" DefaultValue="tradecredit"/>
      </bt:ShortStrings>
      <bt:LongStrings>
        <bt:String id="tip" DefaultValue="See what to order today from this workbook's tables, or insert a function."/>
      </bt:LongStrings>
    </Resources>
  </VersionOverrides>
</OfficeApp>
